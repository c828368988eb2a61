using System.Collections.Concurrent;
using Capsule.Actors.Events;
using Capsule.Actors.Transports;
using Capsule.Protocol;

namespace Capsule.Actors.Tests.Monitoring;

public sealed class MonitoringTests : IAsyncLifetime, IEventSink
{
    private const string Settings = """
        capsule.packets {
          tank {
            id = 1, layout = ["u8 seq", "u8 bar"], counter = seq, stale-after = 2s
            fields.bar { scale = 0.5, warn = [0, 60], alarm = [0, 70] }
          }
          air { id = 2, layout = ["f32 speed"], fields.speed.alarm = [0, 0.1] }
          cells { id = 3, layout = ["u8[2] volts"], fields.volts { formula = "100 / raw", warn = [0, 10] } }
        }
        """;

    private readonly VirtualClock _clock = new();
    private readonly MemoryDevice _radio = new(), _wire = new(), _north = new(), _south = new();
    private readonly ConcurrentQueue<AlarmChanged> _alarms = [];
    private Station _station;

    private string Alarms => string.Join(", ", _alarms.Select(alarm => $"{alarm.Field ?? alarm.Packet} {alarm.State}"));

    public async Task InitializeAsync()
    {
        _station = await new StationBuilder().FromText(Settings).WithClock(_clock)
            .AddPort("radio", _radio).AddPort("wire", _wire).AddPort("north", _north).AddPort("south", _south)
            .AddMerge("downlink", ["north", "south"]).StartAsync();
        _station.Events.Add(this);
        await Task.WhenAll(_station.Ports.All.Select(port => _station.WaitUntilOpenAsync(port.Name)));
    }

    public async Task DisposeAsync() => await _station.DisposeAsync();

    void IEventSink.OnEvent(StationEvent happened)
    {
        if (happened is AlarmChanged alarm) _alarms.Enqueue(alarm);
    }

    [Fact]
    public async Task Each_change_of_range_raises_one_event_on_the_converted_value()
    {
        foreach (var raw in new byte[] { 120, 121, 140, 141, 200 }) await HearAsync(_radio, 1, 0, raw);
        Assert.Equal(KeyValuePair.Create("bar", AlarmState.Alarm), Assert.Single(_station.StatusOf("tank").Alarms));
        await HearAsync(_radio, 1, 0, 10);

        Assert.Equal("bar Warn, bar Alarm, bar Ok", Alarms);
        Assert.Empty(_station.StatusOf("tank").Alarms);
    }

    [Fact]
    public async Task A_float_at_its_limit_is_within_it_and_NaN_is_not()
    {
        await HearAsync(_radio, 2, BitConverter.GetBytes(0.1f));
        Assert.Equal("", Alarms);
        await HearAsync(_radio, 2, BitConverter.GetBytes(float.NaN));
        Assert.Equal("speed Alarm", Alarms);
    }

    [Fact]
    public async Task Each_element_has_its_alarm_which_a_failed_formula_does_not_clear()
    {
        await HearAsync(_radio, 3, 50, 5);
        await HearAsync(_radio, 3, 50, 0);

        Assert.Equal("volts[1] Warn", Alarms);
    }

    [Fact]
    public async Task A_quiet_packet_goes_stale_once_shows_its_age_and_comes_back()
    {
        await HearAsync(_radio, 1, 1, 10);
        await _clock.AdvanceAsync(TimeSpan.FromSeconds(1.9));
        await HearAsync(_radio, 1, 2, 20);
        var heard = _clock.GetUtcNow();
        await _clock.AdvanceAsync(TimeSpan.FromSeconds(1.9));
        Assert.Equal(("", false), (Alarms, _station.StatusOf("tank").IsStale));

        await _clock.AdvanceAsync(TimeSpan.FromSeconds(58.1));
        var status = _station.StatusOf("tank");
        Assert.Equal((true, TimeSpan.FromMinutes(1), 10.0), (status.IsStale, status.Age.Value, (double)status["bar"]));
        Assert.Equal(heard.AddSeconds(2), Assert.Single(_alarms).Time);

        await HearAsync(_radio, 1, 3, 20);
        await _clock.AdvanceAsync(TimeSpan.FromSeconds(2));
        Assert.Equal("tank Stale, tank Ok, tank Stale", Alarms);
    }

    [Fact]
    public async Task A_step_of_the_wall_clock_ages_nothing()
    {
        await HearAsync(_radio, 1, 1, 10);
        _clock.SetUtcNow(_clock.GetUtcNow().AddHours(1));
        await _clock.AdvanceAsync(TimeSpan.FromSeconds(1));

        Assert.Equal(("", TimeSpan.FromSeconds(1)), (Alarms, _station.StatusOf("tank").Age.Value));
    }

    [Fact]
    public async Task A_packet_that_never_came_has_no_values_and_no_age()
    {
        await _clock.AdvanceAsync(TimeSpan.FromMinutes(1));

        Assert.True(
            _station.StatusOf("tank") is { Latest: null, Age: null, IsStale: false } status && status["bar"] is null);
        Assert.Contains(
            "did you mean 'tank'?", Assert.Throws<KeyNotFoundException>(() => _station.StatusOf("tnak")).Message);
    }

    [Fact]
    public async Task Two_senders_each_have_their_own_sequence()
    {
        foreach (var seq in new byte[] { 1, 2, 5, 6 })
        {
            await HearAsync(_radio, 1, seq, 0);
            await HearAsync(_wire, 1, (byte)(seq + 100), 0);
        }

        Assert.Equal(new PacketStats(Received: 8, Lost: 4, Restarts: 0), _station.Stats.Packets["tank"]);
    }

    [Fact]
    public async Task A_merge_counts_once_and_loses_only_what_no_receiver_heard()
    {
        foreach (var (device, seq) in new[] { (_north, 1), (_south, 1), (_south, 2), (_north, 3), (_north, 5), (_south, 6) })
            await HearAsync(device, 1, (byte)seq, 0);

        Assert.Equal(new PacketStats(Received: 5, Lost: 1, Restarts: 0), _station.Stats.Packets["tank"]);
    }

    [Fact]
    public async Task Watching_a_packet_allocates_nothing()
    {
        await HearAsync(_radio, 1, 1, 10);
        await HearAsync(_radio, 3, 50, 50);
        PacketReceived[] packets = [_station.StatusOf("tank").Latest, _station.StatusOf("cells").Latest];

        Assert.Equal(0, await _station.Loop.InvokeAsync(() =>
        {
            var before = Allocated.OnThisThread;
            for (var i = 0; i < 500; i++) _station.Monitor.OnEvent(packets[i % 2]);
            return Allocated.OnThisThread - before;
        }));
    }

    private Task HearAsync(MemoryDevice device, byte id, params byte[] payload)
    {
        Assert.True(device.EmitBytes(FrameEncoder.Encode(id, payload)));
        return _station.Consumers.SettleAsync();
    }
}
