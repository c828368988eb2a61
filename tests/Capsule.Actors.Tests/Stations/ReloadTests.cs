using Capsule.Actors.Recording;
using Capsule.Headers;
using Capsule.Protocol;

namespace Capsule.Actors.Tests.Stations;

public sealed class ReloadTests : StationTestKit
{
    private const string Settings = """
        capsule {
          ports { a { serial = a, min-interval = 1s }, b { serial = b } }
          packets {
            tank  { id = 1, layout = ["u8 bar"], stale-after = 5s, fields.bar.warn = [0, 50] }
            other { id = 2, layout = ["u8 x"] }
          }
          commands {
            fill  { ports = [a], id = 10, layout = [], requires = "tank.bar < 90" }
            drain { ports = [a], id = 11, layout = [] }
            abort { ports = [b], id = 12, layout = [], emergency = true, repeat = 1s }
          }
        }
        """;

    private readonly TempFolder _folder = new();
    private TestStation _station;

    [Fact]
    public async Task Unchanged_ports_stay_open_and_a_frame_that_is_half_there_is_read_by_the_new_definition()
    {
        await StartAsync();
        var frame = FrameEncoder.Encode(2, [1, 2]);
        await _station["a"].InjectAsync(1, [60]);
        await _station["a"].InjectBytesAsync(frame.AsSpan(0, 5));

        var reloaded = await ReloadAsync(("u8 x", "u16 x"), ("[0, 50]", "[0, 70]"), ("b }", "b, baud = 9600 }"));
        await _station["a"].InjectBytesAsync(frame.AsSpan(5));

        Assert.Equal(["port b", "packet tank", "packet other"], reloaded.Changed);
        Assert.Equal((513L, 60L), (_station.Station.StatusOf("other")["x"], _station.Station.StatusOf("tank")["bar"]));
        Assert.Equal([AlarmState.Warn, AlarmState.Ok], _station.All<AlarmChanged>().Select(alarm => alarm.State));
        Assert.Equal((0, 0), (_station["a"].Stats.NoiseBytes, _station["a"].Stats.Restarts));
        Assert.Single(_station.All<PortStateChanged>(), change => change.Port == "a");
        await _station["b"].ExpectStateAsync(PortState.Open);
    }

    [Fact]
    public async Task A_waiting_request_is_cancelled_only_if_its_command_has_changed()
    {
        await StartAsync();
        await _station["a"].InjectAsync(1, [10]);
        await _station.Station.SendAsync("a", 0, default);
        await _station.RequestAsync("drain");
        await _station.RequestAsync("fill");

        await ReloadAsync(("id = 11", "id = 21"));
        await _station.AdvanceAsync(Seconds(1));
        await _station.RequestAsync("drain");
        await _station.AdvanceAsync(Seconds(1));

        await _station.ExpectCommandAsync("drain", CommandState.Cancelled);
        Assert.Equal([0, 10, 21], _station.All<FrameWritten>().Select(frame => (int)frame.Id));
    }

    [Fact]
    public async Task A_new_value_in_the_header_changes_the_commands_that_use_it()
    {
        _folder.Write("a.h", "#define OPEN 1\n#define SHUT 2\n");
        await StartAsync("""
            capsule {
              header.files = [a.h], ports.a.serial = a
              commands.open { ports = [a], id = 1, layout = ["u8 v"], values.v = OPEN }
              commands.shut { ports = [a], id = 1, layout = ["u8 v"], values.v = SHUT }
            }
            """);
        _folder.Write("a.h", "#define OPEN 7\n#define SHUT 2\n");

        Assert.Equal(["command open"], (await _station.Station.ReloadAsync()).Changed);
        await _station.RequestAsync("open");
        await _station["a"].ExpectWrittenAsync(1, [7]);
    }

    [Fact]
    public async Task A_fault_or_an_emergency_leaves_the_old_settings()
    {
        await StartAsync();

        var fault = await Assert.ThrowsAsync<SettingsException>(() => ReloadAsync(("id = 11", "id = 21"), ("bar <", "bra <")));
        await _station.RequestAsync("abort");
        var refusal = await Assert.ThrowsAsync<InvalidOperationException>(() => ReloadAsync(("id = 11", "id = 21")));
        await _station.RequestAsync("drain");

        Assert.Equal(8, fault.Line);
        Assert.Contains("emergency command abort is active", refusal.Message);
        await _station["a"].ExpectWrittenAsync(11);
    }

    [Fact]
    public async Task A_section_that_needs_a_restart_says_so_until_then()
    {
        await StartAsync();

        await ReloadAsync(("  commands {", "record.directory = flights, commands {"));

        Assert.Equal(["record"], (await _station.Station.ReloadAsync()).NeedsRestart);
        Assert.Empty((await ReloadAsync()).NeedsRestart);
    }

    protected override void AfterAll()
    {
        base.AfterAll();
        _folder.Dispose();
    }

    private async Task StartAsync(string settings = Settings) => _station = await StartStationAsync(
        new StationBuilder().WithHeaders(new HeaderReader()).WithRecording().FromFile(_folder.Write("a.conf", settings)));

    private Task<SettingsReloaded> ReloadAsync(params (string Old, string New)[] edits)
    {
        _folder.Write("a.conf", edits.Aggregate(Settings, (text, edit) => text.Replace(edit.Old, edit.New)));
        return _station.Station.ReloadAsync().WaitAsync(Stuck);
    }
}
