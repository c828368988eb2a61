namespace Capsule.Actors.Tests.Commands;

public sealed class RivalTests : StationTestKit
{
    private const byte Open = 10;

    private const string Sections = """
        ports { a { serial = a, min-interval = 100ms }, b { serial = b } }
        packets.status { id = 1, layout = ["u8 valve", "u8 lamp"] }
        commands {
          open    { ports = [a, b], id = 10, layout = [], verify = "status.valve == 1", group = valve
                    idempotent = true, retries = 2, timeout = 1s }
          close   { ports = [a], id = 11, layout = [], verify = "status.valve == 0" }
          shut    { ports = [a], id = 12, layout = [], group = valve }
          toggle  { ports = [a], id = 10, layout = ["u8 x"], values.x = 1 }
          guarded { ports = [a], id = 13, layout = [], group = valve, requires = "status.lamp == 9" }
          light   { ports = [a], id = 10, layout = ["u8 x"], values.x = 2, verify = "status.lamp == 1" }
          other   { ports = [a], id = 14, layout = [], verify = "status.valve == 0", group = other }
          beep    { ports = [a], id = 15, layout = [] }
        }
        """;

    [Theory]
    [InlineData("close", 1)]
    [InlineData("shut", 1)]
    [InlineData("toggle", 1)]
    [InlineData("guarded", 1)]
    [InlineData("light", 3)]
    [InlineData("other", 3)]
    [InlineData("beep", 3)]
    public async Task A_newer_request_ends_the_retries_of_its_rivals_alone(string newer, int attempts)
    {
        var station = await StartStationAsync(StationWith(Sections));

        await station.RequestAsync("open");
        await station.RequestAsync(newer);
        var end = await station.ExpectCommandAsync("open", CommandState.Unverified);

        Assert.Equal(attempts, Opens(station, "a"));
        Assert.Equal(attempts == 1, end.Reason.Contains($"since {newer} was requested"));
    }

    [Fact]
    public async Task A_retry_that_already_waits_for_the_wire_is_taken_back()
    {
        var station = await StartStationAsync(StationWith(Sections));
        await station.RequestAsync(new CommandRequest("open") { Port = "a" });
        await station.AdvanceAsync(Ms(950));
        await station.RequestAsync("beep");
        await station.AdvanceAsync(Ms(60));

        await station.RequestAsync("close");
        await station.AdvanceAsync(Seconds(10));

        Assert.Equal([Open, 15, 11], station.All<FrameWritten>().Select(frame => (int)frame.Id));
        await station.ExpectCommandAsync("open", CommandState.Unverified);
    }

    [Fact]
    public async Task First_attempts_still_go_in_order_and_a_raw_frame_is_a_rival_too()
    {
        var station = await StartStationAsync(StationWith(Sections));
        await station.RequestAsync("beep");

        await station.RequestAsync(new CommandRequest("open") { Port = "a" });
        _ = station.Station.SendAsync("a", Open, new byte[] { 0 });
        await station.AdvanceAsync(Seconds(10));

        Assert.Equal(
            [(15, 0), (Open, 0), (Open, 1)],
            station.All<FrameWritten>().Select(frame => ((int)frame.Id, frame.Payload.Length)));
    }

    [Fact]
    public async Task Requests_to_like_devices_are_verified_and_retried_apart()
    {
        var station = await StartStationAsync(StationWith(Sections.Replace("1\", group = valve", "1\"")));

        await station.RequestAsync(new CommandRequest("open") { Port = "a", Ref = "a" });
        await station.RequestAsync(new CommandRequest("open") { Port = "b", Ref = "b" });
        await station["b"].InjectAsync(1, [1, 0]);

        Assert.Equal("b", (await station.ExpectCommandAsync("open", CommandState.Verified)).Port);
        Assert.Equal("a", (await station.ExpectCommandAsync("open", CommandState.Unverified)).Port);
        Assert.Equal((3, 1), (Opens(station, "a"), Opens(station, "b")));
        Assert.Null(station.Station.StatusOf("status", "a").Latest);
        Assert.Equal(1L, station.Station.StatusOf("status", "b")["valve"]);
        Assert.Contains(
            "close has no port 'b'",
            (await station.Station.CommandAsync(new CommandRequest("close") { Port = "b" })).Reason);
    }

    private static int Opens(TestStation station, string port) =>
        station.All<FrameWritten>().Count(frame => frame is { Id: Open, Payload.IsEmpty: true } && frame.Port == port);
}
