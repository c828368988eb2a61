using System.Net;
using System.Net.Sockets;
using Capsule.Actors.Transports;
using Microsoft.Extensions.Logging.Abstractions;

namespace Capsule.Actors.Cluster.Tests;

public sealed class SettingsTests
{
    private const string Files = "tls { certificate = a.crt, key = a.key, authority = team.crt }";

    // These settings are only checked: nothing is bound or called.
    [Theory]
    [InlineData("listen = \"0.0.0.0:8431\"", "mutual TLS")]
    [InlineData("seeds = [\"192.0.2.1:8430\"]", "mutual TLS")]
    [InlineData("advertise = \"192.0.2.1:8431\"", "mutual TLS")]
    [InlineData($"listen = \"0.0.0.0:8431\", {Files}", "set advertise")]
    [InlineData(Files, "team.crt cannot be used: there is no such file")]
    [InlineData("seeds = [\"pad\"]", "expected host:port")]
    [InlineData("node = \"a/b\"", "cannot name a node")]
    [InlineData("want = [radio]", "is no port of another node")]
    [InlineData("want = [\"pad/*\"]", "is no port of another node")]
    [InlineData("link-timeout = 100ms", "from 2s to 60s")]
    [InlineData("seed = []", "did you mean 'seeds'")]
    [InlineData("}, commands.go { id = 1, layout = [], ports = [pad/radio]", "there is no port 'pad/radio'")]
    public void Bad_settings_are_refused_at_their_line(string line, string message)
    {
        var builder = new StationBuilder().WithCluster()
            .FromText($"capsule {{ cluster {{ node = pad, listen = 8431\n{line} }} }}");

        var error = Assert.Throws<SettingsException>(builder.Plan);

        Assert.Contains(":2: ", error.Message);
        Assert.Contains(message, error.Message);
    }

    [Fact]
    public void Reading_a_capture_needs_no_keys_and_starts_no_cluster()
    {
        var builder = new StationBuilder().WithCluster().FromText($$"""
            capsule { cluster { node = control, listen = 8430, {{Files}} }, merge.down.ports = [pad/radio, mast/radio] }
            """);
        builder.Draft.IsOffline = true;

        Assert.Empty(builder.Plan().Parts);
    }

    [Fact]
    public async Task A_taken_address_is_reported_and_retried_while_the_ports_run()
    {
        var (first, second, radio) = (FreePort.Next(), FreePort.Next(), new MemoryDevice());
        using var squatter = new TcpListener(IPAddress.Loopback, first);
        squatter.Start();
        using var stuck = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        await using var pad = Builder(new("pad", $"127.0.0.1:{first}")).AddPort("radio", radio).Build();
        using var events = pad.Subscribe();
        await pad.StartAsync();

        var error = await events.Events.ReadAllAsync(stuck.Token).OfType<ErrorReported>().FirstAsync();
        Assert.Contains("is in use by another program", error.Reason);
        await pad.WaitUntilOpenAsync("radio", stuck.Token);

        squatter.Stop();
        await using var control = await Builder(
            new("control", $"127.0.0.1:{second}") { Seeds = [$"127.0.0.1:{first}"], Want = ["pad/radio"] })
                .StartAsync();
        await control.WaitUntilOpenAsync("pad/radio", stuck.Token);
        Assert.True((await control.SendAsync("pad/radio", 1, new byte[] { 2 })).IsSent);
    }

    private static StationBuilder Builder(ClusterOptions options) =>
        new StationBuilder().WithLogging(NullLoggerFactory.Instance).WithCluster(options);
}
