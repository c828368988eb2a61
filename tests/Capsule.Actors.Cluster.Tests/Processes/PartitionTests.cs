using static Capsule.Actors.Cluster.Tests.Processes.Site;

namespace Capsule.Actors.Cluster.Tests.Processes;

public sealed class PartitionTests
{
    // Beyond the time after which Akka downs one side, which must then come back as a new member.
    private const int FramesOfLongCut = 240;

    [Fact]
    public async Task A_partition_heals_with_no_command_written_twice_or_late_and_the_pads_recording_whole()
    {
        await using var site = new Site();
        var (controlPort, padPort) = (FreePort.Next(), FreePort.Next());
        using Proxy toControl = new(controlPort), toPad = new(padPort);
        var seeds = $"seeds = [{At(toControl.Port)}]";
        ToolProcess pad = null, control = null;
        await InTurnAsync(async () =>
        {
            control = site.Start("control", controlPort, $"advertise = {At(toControl.Port)}, {seeds}");
            pad = site.Start(
                "pad", padPort, $"advertise = {At(toPad.Port)}, {seeds}", $"{site.Radio}, record.directory = flight");
            await site.PowerAsync(pad);
            await site.JoinAsync(control);
        });
        await VerifyAsync(control, 1);

        // A short cut: the connection survives, and delivers the order after its time.
        await CutAsync(order: 2);
        await HealAsync();

        // A long one, through which the pad takes its own orders.
        var end = site.Emitted + FramesOfLongCut;
        await CutAsync(order: 3);
        await pad.EventAsync("packet", e => e.Text("fields.count") == $"{end}");
        await VerifyAsync(pad, 4);
        await HealAsync();
        await VerifyAsync(control, 5);

        await site.PowerOffAsync();
        Assert.Equal([1, 4, 5], site.Orders);
        await pad.EventAsync("packet", e => e.Text("fields.count") == $"{site.Emitted - 1}");
        await pad.StopAsync();
        var replay = await ToolProcess.RunAsync("replay", site.Folder.PathOf("flight"), "--speed", "max", "--json");
        Assert.Equal(Enumerable.Range(0, site.Emitted), Counts(replay));

        var seen = await control.StopAsync();
        var counts = Counts(seen);
        Assert.Equal(counts.Distinct().Order(), counts);
        Assert.Equal(
            $"{counts[^1] - counts[0] + 1 - counts.Count}", seen.Events("stats")[0].Text("dropped.gap:pad/radio"));
        Assert.Contains(seen.Events("error"), e => e.Text("reason").Contains("a gap on port pad/radio"));

        async Task CutAsync(int order)
        {
            toControl.Cut();
            toPad.Cut();
            var final = await SetAsync(control, order);
            Assert.Equal("failed", final.Text("state"));
            Assert.Contains("outcome is unknown", final.Text("reason"));
            await PortAsync(control, "down");
        }

        Task HealAsync()
        {
            toControl.Heal();
            toPad.Heal();
            return site.TelemetryAsync(control).WithinAsync(30);
        }
    }

    private static List<int> Counts(ToolResult result) =>
        result.Events("packet").ConvertAll(e => e.GetProperty("fields").GetProperty("count").GetInt32());
}
