using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Capsule.Actors;
using Capsule.Actors.Mqtt;
using Capsule.Actors.Transports;
using Capsule.Protocol;
using Microsoft.Extensions.Logging.Abstractions;

namespace Capsule.Cli.Tests.Mqtt;

public sealed class MqttTests : IDisposable
{
    private const string Tank = """packets.tank { id = 1, layout = ["u8 bar"], fields.bar.warn = [0, 50] }""";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly Mosquitto _broker = new();
    private readonly MemoryDevice _radio = new();

    public void Dispose() => _broker.Dispose();

    [FactWith(Mosquitto.Broker, Mosquitto.Subscriber)]
    public async Task The_tool_publishes_what_it_prints()
    {
        using var device = new PluggableDevice();
        await _broker.StartAsync();
        using var tool = new ToolProcess("run", "--json", "-c", _broker.Folder.Write("HOCON.conf", $$"""
            capsule {
              ports.radio.serial = "{{device.Path}}", {{Tank}}
              mqtt { broker = "127.0.0.1:{{_broker.Port}}", topic = range/pad }
            }
            """));
        Assert.Equal("open", (await _broker.NextAsync("range/pad/port")).Text("state"));

        await device.WriteAsync(FrameEncoder.Encode(1, [60]));

        Assert.Equal($"{await tool.EventAsync("packet")}", $"{await _broker.NextAsync("range/pad/packet/tank")}");
        Assert.Equal("warn", (await _broker.NextAsync("range/pad/alarm")).Text("state"));
        Assert.Equal("0", (await tool.StopAsync()).Events("stats").Single().Text("dropped.mqtt"));
    }

    [FactWith(Mosquitto.Broker, Mosquitto.Subscriber)]
    public async Task A_dead_broker_costs_counted_packets_and_no_frame_and_is_found_again()
    {
        const int Flood = 1000;
        var clock = new VirtualClock();
        await _broker.StartAsync();
        await using var station = Builder("buffer = 4KiB").WithClock(clock).Build();
        using var errors = station.Subscribe(new SubscriptionOptions().Only<ErrorReported>());
        await station.StartAsync();
        await _broker.NextAsync("capsule/port");

        _broker.Stop();
        Assert.Contains("was lost", await NextErrorAsync(errors));
        _radio.EmitBytes([.. Enumerable.Repeat(FrameEncoder.Encode(1, [1]), Flood).SelectMany(frame => frame)]);
        await clock.AdvanceAsync(TimeSpan.FromSeconds(6));
        Assert.Equal(Flood, station.Stats.Ports["radio"].FramesIn);
        Assert.InRange(station.Stats.Dropped["mqtt"], Flood - 50, Flood - 1);

        // The packets that waited are too old by now.
        await _broker.StartAsync();
        using var patience = new CancellationTokenSource(Patience);
        while (station.Stats.Dropped["mqtt"] < Flood)
        {
            await Task.Delay(5, patience.Token);
        }

        _radio.EmitBytes(FrameEncoder.Encode(1, [2]));
        Assert.Equal("2", (await _broker.NextAsync("capsule/packet/tank")).Text("fields.bar"));
        Assert.Equal(Flood, station.Stats.Dropped["mqtt"]);
    }

    [FactWith(Mosquitto.Broker, Mosquitto.Subscriber, Mosquitto.Passwords)]
    public async Task Over_TLS_it_needs_the_right_authority_and_the_right_password()
    {
        var (certificate, key) = WriteCertificate("broker");
        var users = _broker.Folder.PathOf("users");
        await _broker.Run(Mosquitto.Passwords, "-c", "-b", users, "pad", "secret").WaitForExitAsync();
        await _broker.StartAsync($"certfile {certificate}\nkeyfile {key}\npassword_file {users}");
        var trusting = $"username = pad, ca-certificate = \"{certificate}\"";

        Assert.Contains("TLS with", await FirstErrorAsync("username = pad, password = secret, tls = on"));
        Assert.Contains("TLS with", await FirstErrorAsync($"ca-certificate = \"{WriteCertificate("other").Path}\""));
        Assert.Contains("check username and password", await FirstErrorAsync($"{trusting}, password = guess"));
        await using var station = await Builder($"{trusting}, password = secret").StartAsync();
        Assert.Equal("open", (await _broker.NextAsync("capsule/port")).Text("state"));
    }

    [Theory]
    [InlineData("topic = \"a/#\"", "cannot start a topic")]
    [InlineData("broker = nowhere", "write host:port")]
    [InlineData("password = secret", "add username")]
    [InlineData("ca-certificate = missing.pem", "cannot read the certificate")]
    [InlineData("user = pad", "did you mean 'username'?")]
    public void A_fault_in_the_section_has_its_line(string key, string message)
    {
        var fault = Assert.Throws<SettingsException>(() => Builder($"\n{key}").Check());

        Assert.Equal(3, fault.Line);
        Assert.Contains(message, fault.Message);
    }

    [Fact]
    public void A_replay_publishes_nothing() =>
        Assert.Equal((1, 0), (Builder("").Plan().Parts.Count, Builder("").AsOffline().Plan().Parts.Count));

    private static async Task<string> NextErrorAsync(EventSubscription errors) =>
        ((ErrorReported)await errors.Events.ReadAsync().AsTask().WaitAsync(Patience)).Reason;

    private StationBuilder Builder(string keys) => new StationBuilder().WithLogging(NullLoggerFactory.Instance)
        .WithMqtt().AddPort("radio", _radio)
        .FromText($"capsule {{ {Tank}\nmqtt {{ broker = \"127.0.0.1:{_broker.Port}\", {keys} }} }}");

    private async Task<string> FirstErrorAsync(string keys)
    {
        await using var station = Builder(keys).Build();
        using var errors = station.Subscribe(new SubscriptionOptions().Only<ErrorReported>());
        await station.StartAsync();
        return await NextErrorAsync(errors);
    }

    private (string Path, string KeyPath) WriteCertificate(string name)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using var made = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        return (_broker.Folder.Write($"{name}.pem", made.ExportCertificatePem()),
            _broker.Folder.Write($"{name}.key", key.ExportPkcs8PrivateKeyPem()));
    }
}
