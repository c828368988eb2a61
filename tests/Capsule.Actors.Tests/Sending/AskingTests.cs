using System.Globalization;
using Capsule.Actors.Queues;

namespace Capsule.Actors.Tests.Sending;

public class AskingTests
{
    private const string Supply = """
        ports.supply { serial = /dev/supply, framing = lines }
        packets.volts { codec = csv, layout = ["f64 v"] }
        packets.amps { codec = csv, layout = ["f64 i"] }
        packets.heat { codec = csv, prefix = "T,", layout = ["f64 celsius"] }
        commands.set { ports = [supply], text = "VOLT {volts}", layout = ["f64 volts"] }
        commands.volts { ports = [supply], text = "V?", reply = volts, timeout = 200ms }
        commands.amps { ports = [supply], text = "I?", reply = amps }
        commands.off { ports = [supply], text = "OFF", emergency = true, latch = true }

        """;

    private const string Polled = Supply + "commands.amps.every = 500ms";

    [Fact]
    public async Task Bare_replies_go_to_their_questions_one_at_a_time_past_echoes_and_telemetry()
    {
        await using var test = await TestStation.StartAsync(StationWith(Supply));
        await test["supply"].InjectLineAsync("1");

        await test.RequestAsync("volts");
        await test.RequestAsync("amps");
        Assert.Equal(["V?"], Written(test));
        await test["supply"].InjectBytesAsync("V?\nT,30\n+1.2E+01\n99\n"u8);
        await test["supply"].InjectLineAsync("0.5");

        Assert.Equal("12", (await test.ExpectCommandAsync("volts", CommandState.Verified)).Reply["v"]);
        Assert.Equal("0.5", (await test.ExpectCommandAsync("amps", CommandState.Verified)).Reply["i"]);
        Assert.Equal(["heat", "volts", "amps"], test.All<PacketReceived>().Select(packet => packet.Name));
        Assert.Equal(["1", "V?", "99"], test.All<TextReceived>().Select(text => text.Text));
    }

    [Fact]
    public async Task A_late_answer_is_not_the_next_questions()
    {
        await using var test = await TestStation.StartAsync(StationWith(Supply));
        await test.RequestAsync("volts");
        await test.ExpectCommandAsync("volts", CommandState.Unverified);

        await test.RequestAsync("amps");
        await test.AdvanceAsync(Ms(500));
        await test["supply"].InjectLineAsync("12");
        await test["supply"].InjectLineAsync("0.5");

        Assert.Equal("0.5", (await test.ExpectCommandAsync("amps", CommandState.Verified)).Reply["i"]);
        Assert.Equal("amps", Assert.Single(test.All<PacketReceived>()).Name);
    }

    [Fact]
    public async Task A_line_that_began_before_the_question_is_no_answer()
    {
        await using var test = await TestStation.StartAsync(StationWith(Supply));
        await test["supply"].InjectBytesAsync("1"u8);

        await test.RequestAsync("amps");
        await test["supply"].InjectBytesAsync("2\n0.5\n"u8);

        Assert.Equal("0.5", (await test.ExpectCommandAsync("amps", CommandState.Verified)).Reply["i"]);
    }

    [Fact]
    public async Task An_abort_passes_an_open_question_and_the_questions_behind_it_never_go()
    {
        await using var test = await TestStation.StartAsync(StationWith(Supply));
        await test.RequestAsync("volts");
        await test.RequestAsync("amps");
        var query = test.Station.QueryAsync("supply", "*IDN?");

        await test.RequestAsync("off");
        await test.AdvanceAsync(Seconds(5));

        Assert.Equal(["V?", "OFF"], Written(test));
        Assert.Contains("emergency", (await Assert.ThrowsAsync<IOException>(() => query)).Message);
    }

    [Fact]
    public async Task A_query_gives_its_line_or_times_out_and_one_that_is_cancelled_or_stopped_is_not_written()
    {
        await using var test = await TestStation.StartAsync(StationWith(Supply));
        using var cancel = new CancellationTokenSource();
        var first = test.Station.QueryAsync("supply", "*IDN?");
        var cancelled = test.Station.QueryAsync("supply", "A?", cancellationToken: cancel.Token);
        var unanswered = test.Station.QueryAsync("supply", "B?", Ms(100));
        var stopped = test.Station.QueryAsync("supply", "C?");
        await cancel.CancelAsync();
        await test.AdvanceAsync(Ms(1));

        await test["supply"].InjectBytesAsync("> *IDN?\r\nACME,1\r\n"u8);
        await test.AdvanceAsync(Ms(100));
        await test.Station.StopAsync();

        Assert.Equal("ACME,1", await first);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => cancelled);
        await Assert.ThrowsAsync<TimeoutException>(() => unanswered);
        await Assert.ThrowsAsync<IOException>(() => stopped);
        Assert.Equal(["*IDN?", "B?"], Written(test));
    }

    [Fact]
    public async Task Ask_takes_the_matching_packet_of_its_port_that_came_after_the_write()
    {
        await using var test = await TestStation.StartAsync(
            StationWith("ports.radio { serial = /r, settle = 1s }"), "other");
        var reply = test.Station.AskAsync<Reading, Reading>("radio", new(3), reading => reading.Value > 10);

        await test["radio"].InjectAsync(new Reading(11));
        await test["radio"].ExpectWrittenAsync(new Reading(3));
        await test["other"].InjectAsync(new Reading(12));
        await test["radio"].InjectAsync(new Reading(4));
        await test["radio"].InjectAsync(new Reading(13));

        Assert.Equal(13, (await reply).Value);
    }

    [Fact]
    public async Task Every_keeps_its_beat_and_is_silent_while_its_port_is_down_or_held()
    {
        await using var test = await StartWithInstrumentAsync(Polled);
        await test.AdvanceAsync(Ms(1200));
        Assert.Equal(3, test.All<PacketReceived>().Count);
        Assert.All(test.All<CommandProgressed>(), step => Assert.Equal(QueuePriority.Low, step.Priority));

        await test.Station.PausePortAsync("supply");
        await test.AdvanceAsync(Seconds(10));
        await test.Station.ResumePortAsync("supply");
        await test.RequestAsync("off");
        await test.AdvanceAsync(Seconds(10));
        await test.Station.CancelAsync("off");
        await test.AdvanceAsync(Ms(400));

        Assert.Equal(["I?", "I?", "I?", "OFF", "I?"], Written(test));
        Assert.All(
            test.All<CommandProgressed>().Where(step => step is { IsPeriodic: true, IsFinal: true }),
            step => Assert.Equal(CommandState.Verified, step.State));
    }

    [Fact]
    public async Task Every_does_not_pile_up_before_a_mute_device_nor_hold_up_other_commands()
    {
        await using var test = await TestStation.StartAsync(StationWith(Polled));
        await test.AdvanceAsync(Ms(2700));

        var values = new Dictionary<string, string> { ["volts"] = "5" };
        await test.RequestAsync(new CommandRequest("set") { Values = values });
        await test.AdvanceAsync(Seconds(4));

        Assert.Equal(["I?", "VOLT 5", "I?", "I?"], Written(test));
    }

    [Fact]
    public async Task A_rig_sets_a_voltage_and_measures_the_current()
    {
        await using var test = await StartWithInstrumentAsync(Polled);
        using var folder = new TempFolder();
        var rig = Rig.FromFile(folder.Write("load.rig", """
            rig.steps = [{ command = set, values.volts = 12 }, { measure = "amps.i", min = 1.1, max = 1.3 }]
            """));

        Assert.True((await test.RunAsync(rig)).Passed);
    }

    // A supply with a load of ten ohms.
    private static Task<TestStation> StartWithInstrumentAsync(string settings)
    {
        var (supply, volts) = (new SimulatedDevice { Framing = Protocol.Framings.Lines() }, 0m);
        supply.OnLine(line =>
        {
            volts = line.Split(' ') is ["VOLT", var set] ? decimal.Parse(set, CultureInfo.InvariantCulture) : volts;
            supply.Print(line == "I?" ? FormattableString.Invariant($"{volts / 10}") : "OK");
        });
        var withoutPort = StationWith(settings[settings.IndexOf('\n')..]);
        return TestStation.StartAsync(withoutPort.AddPort("supply", supply, new() { Framing = supply.Framing }));
    }

    private static IEnumerable<string> Written(TestStation test) =>
        test.All<FrameWritten>().Select(frame => frame.Text);
}
