namespace Capsule.Actors.Tests.Telemetry;

/// <summary>Commands whose conditions and arguments follow time and telemetry, judged by the frames written.</summary>
public sealed class TimedCommandTests : StationTestKit
{
    [Fact]
    public async Task A_held_trigger_ignores_a_spike_and_fires_on_time_with_no_packet()
    {
        var station = await StartAsync("""emergency = true, trigger = "held(tank.bar > 80, 300ms)" """);
        await SendAsync(station, 200, Ms(299));
        await SendAsync(station, 10, Seconds(0.5));

        var rose = station.Clock.GetUtcNow();
        await SendAsync(station, 90, Ms(900));

        Assert.Equal(Ms(300), Assert.Single(station.All<FrameWritten>()).Time - rose);
    }

    [Theory]
    [InlineData("age(tank) > 5s", 5000)]
    [InlineData("2 * age(tank) > 7", 3500)]
    [InlineData("stale(tank)", 1000)]
    public async Task Silence_fires_a_trigger_once_and_on_time(string trigger, double milliseconds)
    {
        var station = await StartAsync($"emergency = true, trigger = \"{trigger}\"");
        await station.AdvanceAsync(Seconds(60));
        await SendAsync(station, 1, Ms(900));

        var last = station.Clock.GetUtcNow();
        await SendAsync(station, 1, Seconds(60));

        Assert.Equal(milliseconds, (Assert.Single(station.All<FrameWritten>()).Time - last).TotalMilliseconds, 1.0);
    }

    [Fact]
    public async Task A_hold_does_not_span_a_stale_packet()
    {
        var station = await StartAsync("""requires = "held(tank.bar < 5, 1500ms)" """);
        await SendAsync(station, 1, Seconds(3));
        await SendAsync(station, 1, Ms(800));
        await station.RequestAsync("c");
        Assert.Empty(station.All<FrameWritten>());

        await SendAsync(station, 1, Ms(800));
        await station.RequestAsync("c");

        Assert.Single(station.All<FrameWritten>());
    }

    [Fact]
    public async Task A_command_is_verified_by_a_hold_that_began_after_its_write()
    {
        var station = await StartAsync("""verify = "held(tank.bar < 5, 400ms)" """);
        await SendAsync(station, 1, Ms(500));
        await station.RequestAsync("c");
        await SendAsync(station, 1, Ms(900));

        var steps = station.All<CommandProgressed>();
        Assert.Equal((CommandState.Verified, Ms(400)), (steps[^1].State, steps[^1].Since(steps[0])));
    }

    [Fact]
    public async Task A_tracker_follows_telemetry_and_sends_nothing_from_stale_or_wild_values()
    {
        var station = await StartAsync(
            """every = 400ms, fields.az { formula = "tank.bar / 3.0", max = 60 }""", layout: "\"u8 az\"");
        await station.AdvanceAsync(Ms(100));

        await SendAsync(station, 30, Ms(400));
        await SendAsync(station, 50, Ms(400));
        await SendAsync(station, 250, Ms(400));
        await SendAsync(station, 3, Seconds(5));

        Assert.Equal([10, 17, 1, 1], station.All<FrameWritten>().Select(frame => (int)frame.Payload.Span[0]));
        Assert.Contains("tank.bar is stale", station.All<CommandProgressed>()[^1].Reason);
        Assert.Equal("17", station.All<CommandProgressed>().FindAll(step => step.Succeeded)[1].Values["az"]);
    }

    [Fact]
    public async Task A_formula_is_worked_out_when_its_frame_is_written()
    {
        var station = await StartAsync("fields.az.formula = tank.bar", layout: "\"u8 az\"", port: "min-interval = 500ms");
        await SendAsync(station, 1, TimeSpan.Zero);
        await station.RequestAsync("c");
        await station.RequestAsync("c");

        await SendAsync(station, 2, Seconds(1));

        Assert.Equal([1, 2], station.All<FrameWritten>().Select(frame => (int)frame.Payload.Span[0]));
        var given = new CommandRequest("c") { Values = new Dictionary<string, string> { ["az"] = "3" } };
        Assert.Contains("worked out from telemetry", (await station.Station.CommandAsync(given)).Reason);
    }

    private static async Task SendAsync(TestStation station, byte bar, TimeSpan then)
    {
        await station["a"].InjectAsync(1, [bar]);
        await station.AdvanceAsync(then);
    }

    private Task<TestStation> StartAsync(string keys, string layout = "", string port = "") =>
        StartStationAsync(StationWith($$"""
            ports.a { serial = a, {{port}} }
            packets.tank { id = 1, layout = ["u8 bar"], stale-after = 1s }
            commands.c { ports = [a], id = 2, layout = [{{layout}}], {{keys}} }
            """));
}
