using static Capsule.Actors.Cluster.Tests.Processes.Site;

namespace Capsule.Actors.Cluster.Tests.Processes;

public sealed class RestartTests
{
    [Fact]
    public async Task Each_of_three_nodes_is_killed_and_comes_back_the_only_seed_too()
    {
        await using var site = new Site();
        var (seed, padPort, vanPort) = (FreePort.Next(), FreePort.Next(), FreePort.Next());
        var seeds = $"seeds = [{At(seed)}]";
        ToolProcess pad = null, control = null, van = null;
        await WithinAsync(15, async () =>
        {
            (pad, control) = (site.Start("pad", padPort, seeds, site.Radio), site.Start("control", seed, seeds));
            await site.PowerAsync(pad);
            await site.TelemetryAsync(control);
        });
        Assert.Equal("verified", (await SetAsync(control, 1)).Text("state"));
        await WithinAsync(15, () => site.TelemetryAsync(van = site.Start("van", vanPort, seeds)));

        // The others carry on without their seed, and it does not found a second cluster when it returns.
        site.Kill(control);
        Assert.Equal("verified", (await SetAsync(van, 2)).Text("state"));
        await WithinAsync(30, () => site.TelemetryAsync(control = site.Start("control", seed, seeds)));

        site.Kill(pad);
        await PortAsync(control, "down");
        await PortAsync(van, "down");
        Assert.Equal("refused", (await SetAsync(control, 3)).Text("state"));
        await WithinAsync(30, () =>
        {
            pad = site.Start("pad", padPort, seeds, site.Radio);
            return Task.WhenAll(site.TelemetryAsync(control), site.TelemetryAsync(van));
        });

        site.Kill(van);
        await WithinAsync(30, () => site.TelemetryAsync(van = site.Start("van", vanPort, seeds)));
        Assert.Equal("verified", (await SetAsync(van, 4)).Text("state"));
        Assert.Equal([1, 2, 4], site.Orders);

        await WithinAsync(2, async () => Assert.Equal(0, (await pad.StopAsync()).Status));
        Assert.Equal("node pad has stopped", (await PortAsync(van, "down")).Text("reason"));
    }
}
