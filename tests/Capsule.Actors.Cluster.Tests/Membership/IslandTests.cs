using Capsule.Actors.Transports;
using Microsoft.Extensions.Logging.Abstractions;

namespace Capsule.Actors.Cluster.Tests.Membership;

public sealed class IslandTests
{
    private static readonly string[] Names = ["a", "b", "c", "d", "e"];

    private readonly Dictionary<string, string> _addresses =
        Names.ToDictionary(name => name, _ => $"{FreePort.Next()}");

    [Fact]
    public async Task Two_clusters_become_one_when_a_node_knows_both()
    {
        using var stuck = new CancellationTokenSource(TimeSpan.FromSeconds(90));
        await using Station a = await StartAsync("a"), b = await StartAsync("b", "a");
        await using Station c = await StartAsync("c"), d = await StartAsync("d", "c");
        await a.WaitUntilOpenAsync("b/radio", stuck.Token);
        await c.WaitUntilOpenAsync("d/radio", stuck.Token);
        Assert.Equal(PortState.Down, a.Stats.Ports["d/radio"].State);

        await using var e = await StartAsync("e", "a", "c");

        foreach (var station in (Station[])[a, b, c, d, e])
        {
            var opened = station.Stats.Ports.Keys.Select(port => station.WaitUntilOpenAsync(port, stuck.Token));
            var failure = await Record.ExceptionAsync(() => Task.WhenAll(opened));
            Assert.True(failure is null, string.Join('\n', station.Stats.Ports));
            Assert.Equal((5, 0), (station.Stats.Ports.Count, station.Stats.Ports["radio"].Restarts));
        }
    }

    private Task<Station> StartAsync(string name, params string[] seeds) => new StationBuilder()
        .WithLogging(NullLoggerFactory.Instance)
        .AddPort("radio", new MemoryDevice())
        .WithCluster(new ClusterOptions(name, _addresses[name])
        {
            Seeds = [.. seeds.Select(seed => _addresses[seed])],
            Want = [.. Names.Except([name]).Select(other => $"{other}/radio")],
        })
        .StartAsync();
}
