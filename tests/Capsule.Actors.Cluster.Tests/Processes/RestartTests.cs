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
        await InTurnAsync(async () =>
        {
            (pad, control) = (site.Start("pad", padPort, seeds, site.Radio), site.Start("control", seed, seeds));
            await site.PowerAsync(pad);
            await site.JoinAsync(control);
        });
        await VerifyAsync(control, 1);
        await InTurnAsync(() => site.JoinAsync(van = site.Start("van", vanPort, seeds)));

        // The others carry on without their seed, and it does not found a second cluster when it returns.
        site.Kill(control);
        await VerifyAsync(van, 2);
        await InTurnAsync(() => site.TelemetryAsync(control = site.Start("control", seed, seeds)).WithinAsync(30));

        site.Kill(pad);
        await PortAsync(control, "down");
        await PortAsync(van, "down");
        Assert.Equal("refused", (await SetAsync(control, 3)).Text("state"));
        await InTurnAsync(() =>
        {
            pad = site.Start("pad", padPort, seeds, site.Radio);
            return Task.WhenAll(site.TelemetryAsync(control), site.TelemetryAsync(van)).WithinAsync(30);
        });

        site.Kill(van);
        await InTurnAsync(() => site.TelemetryAsync(van = site.Start("van", vanPort, seeds)).WithinAsync(30));
        await VerifyAsync(van, 4);
        Assert.Equal([1, 2, 4], site.Orders);

        await InTurnAsync(() => pad.StopAsync().WithinAsync(2));
        Assert.Equal(0, (await pad.ExitAsync()).Status);
        Assert.Equal("node pad has stopped", (await PortAsync(van, "down")).Text("reason"));
    }
}
