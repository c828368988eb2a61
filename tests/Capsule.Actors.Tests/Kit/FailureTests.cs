namespace Capsule.Actors.Tests.Kit;

/// <summary>Each assertion of the kit can fail, and says why.</summary>
public sealed class FailureTests : StationTestKit
{
    private static readonly Dictionary<string, Func<TestStation, Task>> Failing = new()
    {
        ["Expected a matching Reading within 10s"] = station =>
            station.ExpectPacketAsync<Reading>(reading => reading.Value == 2),
        ["Expected a Reading within 1s"] = async station =>
        {
            await station.ExpectPacketAsync<Reading>();
            await station.ExpectPacketAsync<Reading>(within: Seconds(1));
        },
        ["Expected a Reading within 2s"] = station =>
        {
            station.IgnorePast();
            return station.ExpectPacketAsync<Reading>(within: Seconds(2));
        },
        ["Expected a TextReceived within"] = station => station.ExpectEventAsync<TextReceived>(),
        ["Expected no Reading for 1s, but got: radio -> Reading { Value = 1 }"] = station =>
            station.ExpectNoEventAsync<PacketReceived<Reading>>(Seconds(1)),
        ["Expected a Reading to be written on radio, but the next frame was id 9 [05]"] = station =>
            station["radio"].ExpectWrittenAsync<Reading>(),
        ["Expected id 7 [01000000] (Reading { Value = 1 }) to be written on radio, but"] = station =>
            station["radio"].ExpectWrittenAsync(new Reading(1)),
        ["Expected id 9 [06] to be written on radio, but"] = station => station["radio"].ExpectWrittenAsync(9, [6]),
        ["Expected id 9 to be written on pad within"] = station => station["pad"].ExpectWrittenAsync(9),
        ["Expected silence on radio for 1s, but got: radio <- id 9 [05] = go a=5."] = station =>
            station["radio"].ExpectSilenceAsync(Seconds(1)),
        ["Expected radio to be open within"] = station => station["radio"].ExpectStateAsync(PortState.Open),
        ["Expected radio to be down within"] = station => station["radio"].ExpectRestartAsync(),
        ["Expected radio to open again within"] = async station =>
        {
            await station["radio"].UnplugAsync();
            await station["radio"].ExpectRestartAsync();
        },
        ["Expected command go to end as verified, but got: command go: unverified (tank.bar == 1 was not seen"] =
            station => station.ExpectCommandAsync("go", CommandState.Verified),
        ["Expected command go to end as verified within 1s"] = station =>
            station.ExpectCommandAsync("go", CommandState.Verified, Seconds(1)),
        ["Expected rig slow to end within 1s"] = station =>
            station.RunAsync(new Rig("slow").Wait(Seconds(2)), within: Seconds(1)),
    };

    public static TheoryData<string> Reasons => [.. Failing.Keys];

    [Theory]
    [MemberData(nameof(Reasons))]
    public async Task A_failure_gives_its_reason_the_seed_and_the_traffic(string reason)
    {
        var station = await StartStationAsync(
            StationWith("""
                packets.tank { id = 1, layout = ["u8 bar"] }
                commands.go { ports = [radio], id = 9, layout = ["u8 a"], values.a = 5, verify = "tank.bar == 1" }
                """).AddPacket<Reading>(),
            "radio",
            "pad");
        station.Patience = TimeSpan.Zero;
        station["pad"].Faults.Options = new() { Seed = 77, Noise = 0.5 };
        await station["radio"].InjectAsync(new Reading(1));
        await station["radio"].InjectAsync(1, [40]);
        await station.RequestAsync("go");

        var failure = await Assert.ThrowsAsync<StationAssertionException>(() => Failing[reason](station));

        Assert.StartsWith(reason, failure.Message);
        Assert.Contains($"\nSeed {Seeds.Current}; faults on pad have seed 77. The last traffic:\n", failure.Message);
        Assert.Contains("0.000 s  radio -> tank bar=40\n", failure.Message);
    }

    [Fact]
    public async Task Many_seeds_stop_at_the_first_that_fails()
    {
        var tried = new List<int>();

        var failure = await Assert.ThrowsAsync<StationAssertionException>(() => Seeds.ForEachAsync(10, async seed =>
        {
            tried.Add((await StartStationAsync("radio")).Seed);
            Assert.True(seed < 3, "too lucky");
        }));

        Assert.Equal([1, 2, 3], tried);
        Assert.Equal(
            "Seed 3 is the first of 10 to fail; set CAPSULE_SEED=3 to run it alone.\ntoo lucky", failure.Message);
    }

    [Fact]
    public async Task An_expectation_waits_in_real_time_for_work_that_the_clock_cannot_see()
    {
        var release = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var station = await StartStationAsync(
            new StationBuilder().AddHandler<PacketReceived>("io", async (e, self) =>
            {
                await release.Task;
                await self.SendAsync(e.Port, 2, default);
            }),
            "radio");
        station.Patience = Stuck;
        using var timeIsUp = station.Clock.CreateTimer(
            _ => release.SetResult(), null, Seconds(1), Timeout.InfiniteTimeSpan);

        await station["radio"].InjectAsync(1, []);

        Assert.Equal(2, (await station["radio"].ExpectWrittenAsync(2, within: Seconds(1))).Id);
    }
}
