namespace Capsule.Actors.Tests.Commands;

public sealed class CommandTests : StationTestKit
{
    private const byte Status = 1, Box = 2, Open = 10, Toggle = 11, Abort = 13, Set = 14, Safe = 15;

    private const string Sections = """
        ports { radio { serial = a, min-interval = 100ms }, backup { serial = b }, box { serial = c } }
        packets {
          status { id = 1, layout = ["u8 valve"], stale-after = 1s }
          box    { id = 2, layout = ["u8 pressed"] }
        }
        commands {
          open   { ports = [radio], id = 10, layout = [], verify = "status.valve == 1", idempotent = true, retries = 2 }
          toggle { ports = [radio, backup], id = 11, layout = [], verify = "status.valve == 1", expires = 250ms }
          fire   { ports = [radio], id = 12, layout = [], requires = "status.valve == 1", hazardous = true }
          abort  { ports = [radio], id = 13, layout = [], emergency = true, repeat = 1s
                   verify = "status.valve == 9", trigger = "box.pressed == 1" }
          set    { ports = [radio], id = 14, layout = ["u8 which", "u64 value"], values.which = 3 }
          safe   { ports = [radio], id = 15, layout = [], emergency = true }
        }
        routes = [{ from = box, to = [radio], ids = [50] }]
        """;

    private TestStation _station;

    private VirtualPort Radio => _station["radio"];

    [Fact]
    public async Task Only_telemetry_after_the_write_verifies()
    {
        await StartAsync();
        await Radio.InjectAsync(Status, [1]);

        await _station.RequestAsync("open");
        await _station.ExpectNoEventAsync<CommandProgressed>(Seconds(1), step => step.IsFinal);
        await Radio.InjectAsync(Status, [1]);

        Assert.Equal(
            [CommandState.Queued, CommandState.Sent, CommandState.Verified],
            _station.All<CommandProgressed>().Select(step => step.State));
    }

    [Fact]
    public async Task Telemetry_that_was_held_up_behind_a_false_header_verifies_nothing()
    {
        await StartAsync();
        await Radio.InjectBytesAsync([0xFF, 0xFA, 0x77, 0xF0, 0xFF, 0xFA, Status, 1, 1, 1]);
        await _station.AdvanceAsync(Ms(10));

        await _station.RequestAsync("toggle");

        await _station.ExpectEventAsync<PacketReceived>(packet => packet.Name == "status");
        await _station.ExpectCommandAsync("toggle", CommandState.Unverified);
    }

    [Fact]
    public async Task An_idempotent_command_is_retried_and_another_goes_once_on_each_open_port()
    {
        await StartAsync();

        await _station.RequestAsync("open");
        await _station.ExpectCommandAsync("open", CommandState.Unverified);
        await _station.RequestAsync("toggle");
        await _station.ExpectCommandAsync("toggle", CommandState.Unverified);
        await Radio.UnplugAsync();
        await _station.RequestAsync("toggle");
        await _station.AdvanceAsync(Seconds(60));

        Assert.Equal(
            [("backup", Toggle), ("backup", Toggle), ("radio", Open), ("radio", Open), ("radio", Open), ("radio", Toggle)],
            _station.All<FrameWritten>().Select(frame => (frame.Port, frame.Id)).Order());
    }

    [Fact]
    public async Task A_retry_does_not_outlive_a_reconnect()
    {
        await StartAsync();
        await _station.RequestAsync("open");
        await Radio.ExpectWrittenAsync(Open);

        await Radio.UnplugAsync();
        Radio.PlugIn();

        await _station.ExpectCommandAsync("open", CommandState.Unverified);
        await Radio.ExpectSilenceAsync(Seconds(60));
    }

    [Fact]
    public async Task A_guard_names_the_value_that_is_missing_wrong_or_stale()
    {
        await StartAsync();
        async Task<string> Refusal(bool confirm = true) =>
            (await _station.Station.CommandAsync("fire", confirm)).Reason;

        Assert.Equal("status.valve has never been seen", await Refusal());
        await Radio.InjectAsync(Status, [0]);
        Assert.Equal("it requires status.valve == 1, and status.valve = 0", await Refusal());
        await Radio.InjectAsync(Status, [1]);
        Assert.Contains("hazardous", await Refusal(confirm: false));
        await _station.AdvanceAsync(Ms(1001));
        Assert.Contains("status.valve is stale", await Refusal());
        await Radio.ExpectSilenceAsync(Seconds(5));
    }

    [Fact]
    public async Task A_guard_is_judged_again_just_before_the_wire()
    {
        await StartAsync();
        await Radio.InjectAsync(Status, [1]);
        await _station.Station.SendAsync("radio", 0, default);
        await _station.RequestAsync("fire", confirm: true);

        await Radio.InjectAsync(Status, [0]);

        await _station.ExpectCommandAsync("fire", CommandState.Refused);
        await Radio.ExpectWrittenAsync(0);
        await Radio.ExpectSilenceAsync(Seconds(5));
    }

    [Fact]
    public async Task A_command_that_waits_too_long_expires()
    {
        await StartAsync();
        await _station["backup"].UnplugAsync();
        _ = Enumerable.Range(0, 5).Select(_ => _station.Station.SendAsync("radio", 0, default)).ToList();

        await _station.RequestAsync("toggle");

        await _station.ExpectCommandAsync("toggle", CommandState.Expired, within: Ms(250));
        await _station.ExpectNoEventAsync<FrameWritten>(Seconds(5), frame => frame.Id == Toggle);
    }

    [Theory]
    [InlineData("value", "9007199254740993", null)]
    [InlineData("value", "-1", "value")]
    [InlineData("value", "18446744073709551616", "value")]
    [InlineData("valeu", "1", "valeu")]
    [InlineData("which", "4", "which")]
    public async Task Arguments_are_exact_and_checked(string field, string value, string? refusal)
    {
        await StartAsync();

        var end = await _station.Station.CommandAsync(
            new CommandRequest("set") { Values = new Dictionary<string, string> { [field] = value } });

        Assert.Contains(refusal ?? "", end.Reason ?? "");
        await (refusal is null ? Radio.ExpectWrittenAsync(Set, [3, 1, 0, 0, 0, 0, 0, 0x20, 0]) : Radio.ExpectSilenceAsync(Seconds(1)));
    }

    [Fact]
    public async Task Commands_from_code_carry_their_packet()
    {
        var options = new CommandOptions { Ports = ["radio"] };
        _station = await StartStationAsync(
            new StationBuilder().AddCommand("one", new Reading(1), options).AddCommand<Reading>("any", options),
            "radio");

        Assert.True((await _station.Station.CommandAsync("one")).Succeeded);
        Assert.True((await _station.Station.CommandAsync(CommandRequest.For("any", new Reading(5)))).Succeeded);

        await Radio.ExpectWrittenAsync(new Reading(1));
        await Radio.ExpectWrittenAsync(new Reading(5));
    }

    [Fact]
    public async Task An_emergency_shuts_out_all_but_other_emergencies_until_it_is_cancelled()
    {
        await StartAsync();
        await _station.RequestAsync("open");
        await Radio.ExpectWrittenAsync(Open);

        await _station.RequestAsync("abort");
        await _station.ExpectCommandAsync("open", CommandState.Cancelled, within: TimeSpan.Zero);
        await _station["box"].InjectAsync(50, []);
        Assert.Contains("abort is active", (await _station.Station.SendAsync("radio", 0, default)).Reason);
        Assert.Contains("abort is active", (await _station.Station.CommandAsync("toggle")).Reason);
        await _station.RequestAsync("safe");
        await _station.AdvanceAsync(Ms(2500));
        await _station.Station.CancelAsync("abort");

        await _station.ExpectCommandAsync("abort", CommandState.Cancelled);
        await _station.AdvanceAsync(Seconds(60));
        Assert.Equal([Open, Abort, Safe, Abort, Abort], _station.All<FrameWritten>().Select(frame => frame.Id));
        Assert.Equal(1, _station.Station.Stats.Dropped["route:radio"]);
        Assert.True((await _station.Station.SendAsync("radio", 0, default)).IsSent);
    }

    [Fact]
    public async Task A_trigger_fires_as_it_becomes_true_and_waits_for_a_port_that_is_down()
    {
        await StartAsync();
        await Radio.UnplugAsync();

        await _station["box"].InjectAsync(Box, [1]);
        await _station.AdvanceAsync(TimeSpan.FromMinutes(10));
        Radio.PlugIn();
        await Radio.ExpectWrittenAsync(Abort);
        await Radio.InjectAsync(Status, [9]);
        await _station.ExpectCommandAsync("abort", CommandState.Verified);

        await _station["box"].InjectAsync(Box, [1]);
        await Radio.ExpectSilenceAsync(Seconds(5));
        await _station["box"].InjectAsync(Box, [0]);
        await _station["box"].InjectAsync(Box, [1]);
        await Radio.ExpectWrittenAsync(Abort, within: TimeSpan.Zero);
    }

    [Fact]
    public async Task A_command_goes_before_routed_frames_that_wait()
    {
        await StartAsync();
        await _station["box"].InjectBytesAsync(
            [.. Enumerable.Repeat<byte[]>([0xFF, 0xFA, 50, 0, 0], 3).SelectMany(frame => frame)]);

        await _station.RequestAsync("open");
        await _station.AdvanceAsync(Seconds(1));

        Assert.Equal([50, Open, 50, 50], _station.All<FrameWritten>().Select(frame => frame.Id));
    }

    [Theory]
    [InlineData("retries = 1, verify = \"p.a == 1\"", "toggle a valve back")]
    [InlineData("verify = \"p.b == 1\"", "'verify' cannot be used")]
    [InlineData("trigger = \"p.a == 1\"", "only an emergency command")]
    [InlineData("ports = [raido]", "did you mean 'radio'")]
    public void Unsafe_settings_are_refused_at_their_line(string keys, string reason)
    {
        var error = Assert.Throws<SettingsException>(() => StationWith($$"""
            ports.radio.serial = a, packets.p { id = 1, layout = ["u8 a"] }
            commands.c { ports = [radio], id = 1, layout = []
              {{keys}} }
            """).Plan());

        Assert.StartsWith("settings:3:", error.Message);
        Assert.Contains(reason, error.Message);
    }

    private async Task StartAsync() => _station = await StartStationAsync(StationWith(Sections));
}
