using System.Xml.Linq;
using Capsule.Actors.Rigs;
using Capsule.Actors.Settings;

namespace Capsule.Actors.Tests.Rigs;

public sealed class RigTests : StationTestKit
{
    private const byte Safe = 4;

    private readonly SimulatedDevice _bench = new();
    private byte _bar = 10;
    private bool _mute;

    public RigTests() => _bench
        .Every(Ms(100), () => _bench.EmitBytes(_mute ? [] : [0xFF, 0xFA, 1, 1, _bar, _bar]))
        .On(2, (_, payload) => _bar = payload[0])
        .On(3, (_, payload) => _bench.Emit(3, payload))
        .On(5, (_, _) => _mute = true);

    [Theory]
    [InlineData("{ expect = \"tank.bar == 10\" }", "tank.bar = 10")]
    [InlineData("{ measure = tank.bar, min = 10, max = 10.5 }", "tank.bar = 10 bar")]
    [InlineData("{ hold = \"tank.bar < 60\", for = 1050ms }", "tank.bar = 10 in 10 packets")]
    [InlineData("{ command = set, values.bar = 50 }", "verified")]
    [InlineData("{ command = set, values.bar = 40, outcome = unverified }", "unverified: tank.bar == 50 was not seen within 2s (tank.bar = 40)")]
    [InlineData("{ send = bench, id = 3, payload = \"07\" }, { expect = \"echo.value == 7\" }", "echo.value = 7")]
    [InlineData("{ unplug = bench, for = 10min }, { command = safe }", "sent")]
    public async Task Steps_pass_and_say_what_they_saw(string steps, string detail)
    {
        var report = await (await StartAsync()).RunAsync(Script(steps));

        Assert.True(report.Passed, report.ToString());
        Assert.Equal(detail, report.Steps[^3].Detail);
    }

    [Theory]
    [InlineData("{ expect = \"tank.bar == 11\" }", "tank.bar = 10")]
    [InlineData("{ wait = 1s }, { send = bench, id = 5 }, { expect = \"tank.bar == 10\" }", "no tank packet arrived")]
    [InlineData("{ measure = tank.bar, max = 9.9 }", "tank.bar = 10 bar")]
    [InlineData("{ hold = \"tank.bar > 10\", for = 1s }", "tank.bar = 10")]
    [InlineData("{ hold = \"echo.value == 0\", for = 1s }", "no echo packet arrived")]
    [InlineData("{ hold = \"tank.bar == 10\", for = 1s, silence = 50ms }", "no tank packet arrived for 50ms")]
    [InlineData("{ command = set, values.bar = 40 }", "unverified")]
    [InlineData("{ command = abort, within = 3s }", "it was not verified in time, and goes on repeating")]
    public async Task The_first_failure_stops_it_and_the_last_steps_still_run(string steps, string detail)
    {
        var report = await (await StartAsync()).RunAsync(Script(steps));

        Assert.False(report.Passed);
        Assert.Equal((RigOutcome.Failed, RigOutcome.Skipped), (report.Steps[^3].Outcome, report.Steps[^2].Outcome));
        Assert.StartsWith(detail, report.Steps[^3].Detail);
        Assert.NotEqual(RigOutcome.Skipped, report.Steps[^1].Outcome);
    }

    [Fact]
    public async Task A_hold_fails_when_packets_stop_half_way()
    {
        var station = await StartAsync();
        _bench.Every(Seconds(1), () => _mute = true);

        var report = await station.RunAsync(new Rig("hold").Hold("tank.bar < 60", Seconds(10)));

        Assert.Equal("no tank packet arrived for 500ms", report.Steps[0].Detail);
    }

    [Fact]
    public async Task An_interrupted_rig_plugs_its_port_back_in_and_runs_every_last_step()
    {
        var station = await StartAsync();
        using var interrupt = new CancellationTokenSource();
        var rig = new Rig("cut short").Unplug("bench", TimeSpan.FromHours(1)).Command("safe")
            .Finally(last => last.Do("meter", (_, _) => throw new IOException("no meter")).Command("safe"));

        var running = rig.RunAsync(station.Station, cancellationToken: interrupt.Token);
        await station["bench"].ExpectStateAsync(PortState.Down, within: TimeSpan.Zero);
        await interrupt.CancelAsync();

        Assert.Equal(
            ["interrupted", null, "no meter", "sent"],
            (await running.WaitAsync(Stuck)).Steps.Select(step => step.Detail));
        await station["bench"].ExpectWrittenAsync(Safe);
    }

    [Fact]
    public async Task A_rig_ends_when_its_station_stops()
    {
        var station = await StartAsync();
        var running = new Rig("long").Wait(TimeSpan.FromHours(1)).RunAsync(station.Station);

        await station.Station.StopAsync();

        Assert.False((await running.WaitAsync(Stuck)).Passed);
    }

    [Theory]
    [InlineData("{ expect = \"tank.barr == 1\" }", "barr")]
    [InlineData("{ expect = \"1 == 1\" }", "names no packet")]
    [InlineData("{ command = saef }", "did you mean 'safe'")]
    [InlineData("{ command = set, values.bar = 256 }", "bar")]
    [InlineData("{ command = fire }", "confirm = true")]
    [InlineData("{ send = bnch, id = 1 }", "did you mean 'bench'")]
    [InlineData("{ send = bench, id = 256 }", "from 0 to 255")]
    [InlineData("{ send = bench, id = 1, payload = \"1\" }", "hex")]
    [InlineData("{ hold = \"tank.bar < 1\" }", "no 'for'")]
    [InlineData("{ exepct = \"tank.bar < 1\" }", "did you mean 'expect'")]
    [InlineData("{ wait = 1s, command = safe }", "its own braces")]
    public async Task A_script_is_checked_whole_before_anything_is_sent(string step, string reason)
    {
        var station = await StartAsync();

        var error = await Assert.ThrowsAsync<SettingsException>(
            () => station.RunAsync(Script($"{{ command = safe }}\n{step}")));

        Assert.StartsWith("test.rig:2:", error.Message);
        Assert.Contains(reason, error.Message);
        await station["bench"].ExpectSilenceAsync(Seconds(1));
    }

    [Fact]
    public async Task The_junit_report_is_well_formed_whatever_the_text()
    {
        var rig = new Rig("a <b> \u0001").Measure("tank.bar").Expect("tank.bar < 1").Wait(Seconds(1));
        using var xml = new MemoryStream();

        (await (await StartAsync()).RunAsync(rig)).WriteJUnit(xml);

        var suite = XDocument.Load(new MemoryStream(xml.ToArray())).Root.Element("testsuite");
        Assert.Equal(
            ["a <b> \uFFFD", "3", "1", "0", "1"], suite.Attributes().Take(5).Select(attribute => attribute.Value));
        Assert.Equal(
            ["system-out", "failure", "skipped"],
            suite.Elements().Select(test => test.Elements().Single().Name.LocalName));
    }

    protected override void AfterAll()
    {
        _bench.Dispose();
        base.AfterAll();
    }

    private static Rig Script(string steps) => RigScript.Read(
        SettingsFile.Parse($"rig {{ steps = [{steps}, {{ wait = 1ms }}], finally = [{{ command = safe }}] }}", "test.rig"), "test");

    private Task<TestStation> StartAsync() => StartStationAsync(StationWith("""
        packets.tank { id = 1, layout = ["u8 bar"], stale-after = 500ms, fields.bar.unit = bar }
        packets.echo { id = 3, layout = ["u8 value"] }
        commands {
          set   { ports = [bench], id = 2, layout = ["u8 bar"], verify = "tank.bar == 50" }
          safe  { ports = [bench], id = 4, layout = [] }
          fire  { ports = [bench], id = 6, layout = [], hazardous = true }
          abort { ports = [bench], id = 7, layout = [], emergency = true, verify = "tank.bar == 0" }
        }
        """).AddPort("bench", _bench));
}
