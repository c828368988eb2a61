namespace Capsule.Actors.Tests.Telemetry;

public sealed class AlarmTests : StationTestKit
{
    [Theory]
    [InlineData("persist = 3")]
    [InlineData("hysteresis = 5")]
    public async Task A_noisy_value_at_a_limit_raises_one_event(string key)
    {
        var station = await StartAsync($"warn = [0, 100], {key}");
        var random = new Random(17);

        // Single samples cross the limit, first from below and then from above.
        for (var i = 0; i < 400; i++)
        {
            var crosses = i % 2 == 0 && random.Next(2) == 0;
            await station["a"].InjectAsync(1, [(byte)(i < 200 == crosses ? 102 : 98), 0]);
        }

        var alarm = Assert.Single(station.All<AlarmChanged>());
        Assert.Equal((AlarmState.Warn, 102), (alarm.State, alarm.Value));
    }

    [Theory]
    [InlineData("alarm = [0, 10], limits-when = armed", "20/0 20/1 20/0", "Alarm Ok")]
    [InlineData("alarm-when = \"x == 2\"", "1/0 2/0 3/0", "Alarm Ok")]
    [InlineData("warn-when = \"x > prev(x)\"", "4/0 4/0 5/0 5/0", "Warn Ok")]
    [InlineData("warn = [0, 10], alarm-when = \"x > 10 && armed\"", "20/0 20/1 5/1", "Warn Alarm Ok")]
    [InlineData("warn = [0, 10], missing = [255]", "255/0 20/0 255/0", "Warn")]
    [InlineData("warn = [0, 100], hysteresis = 5", "101/0 96/0 95/0", "Warn Ok")]
    public async Task Conditions_raise_states(string keys, string packets, string states)
    {
        var station = await StartAsync(keys);

        foreach (var packet in packets.Split(' '))
        {
            await station["a"].InjectAsync(1, Array.ConvertAll(packet.Split('/'), byte.Parse));
        }

        Assert.Equal(states, string.Join(' ', station.All<AlarmChanged>().Select(alarm => alarm.State)));
    }

    [Fact]
    public async Task An_alarm_of_one_packet_stays_until_it_is_acknowledged()
    {
        var station = await StartAsync("warn = [0, 10], alarm = [0, 20]");
        var first = station.Clock.GetUtcNow();

        foreach (var x in new byte[] { 12, 5, 25, 31, 22, 5 })
        {
            await station["a"].InjectAsync(1, [x, 0]);
            await station.AdvanceAsync(Ms(100));
        }

        Assert.Empty(station.Station.StatusOf("p").Alarms);
        Assert.Equal([new("p", "x", AlarmState.Alarm, 31, first, 2)], station.Station.Unacknowledged);
        await Assert.ThrowsAsync<KeyNotFoundException>(() => station.Station.AcknowledgeAsync("p.y"));

        await station.Station.AcknowledgeAsync("p.x", "ada");

        await station.ExpectEventAsync<AlarmsAcknowledged>(seen => seen is { Name: "p.x", By: "ada" });
        Assert.Empty(station.Station.Unacknowledged);
    }

    [Fact]
    public async Task A_narrow_counter_that_two_packets_share_loses_only_what_was_lost()
    {
        var station = await StartStationAsync(StationWith("""
            ports.a.serial = a
            packets.p { id = 1, layout = ["u16 n"], counter = n, counter-bits = 14, counter-group = link }
            packets.q { id = 2, layout = ["u16 n"], counter = n, counter-bits = 14, counter-group = link }
            """));

        foreach (var n in new ushort[] { 16380, 16381, 16382, 16383, 0, 1, 4, 5, 9000, 7, 8 })
        {
            await station["a"].InjectAsync((byte)(1 + (n % 2)), BitConverter.GetBytes(n));
        }

        var stats = station.Station.Stats.Packets.Values;
        Assert.Equal((2, 0, 1), (stats.Sum(s => s.Lost), stats.Sum(s => s.Restarts), stats.Sum(s => s.Wild)));
    }

    private Task<TestStation> StartAsync(string keys) => StartStationAsync(StationWith($$"""
        ports.a.serial = a
        packets.p { id = 1, layout = ["u8 x", "u8 armed"], fields.x { {{keys}} } }
        """));
}
