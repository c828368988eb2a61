using Capsule.Actors.Transports;

namespace Capsule.Actors.Tests.Faults;

public sealed class FaultTests : StationTestKit
{
    [Fact]
    public async Task An_aimed_fault_hits_its_frame_only()
    {
        var station = await StartAsync("aimed = [{ fault = drop-frame, id = 10, nth = 2 }]");

        foreach (var (id, number) in new (byte, byte)[] { (10, 1), (11, 2), (10, 3), (11, 4), (10, 5) })
        {
            await station["radio"].InjectAsync(id, [number]);
        }

        Assert.Equal([1, 2, 4, 5], station.All<PacketReceived>().Select(packet => packet.Payload.Span[0]));
    }

    [Theory]
    [InlineData("delay = 300ms", 300, 300)]
    [InlineData("delay = 300ms, jitter = 50ms", 300, 350)]
    [InlineData("bandwidth = 900", 1000, 1000)]
    [InlineData("split-reads = 2", 0, 0)]
    public async Task Timing_faults_lose_nothing_and_keep_the_order(string keys, int earliest, int latest)
    {
        var station = await StartAsync(keys);

        for (var value = 0; value < 100; value++)
        {
            await station["radio"].InjectAsync(new Reading(value));
        }

        await station.ExpectPacketAsync<Reading>(reading => reading.Value == 99);
        Assert.InRange(station.Clock.Elapsed, Ms(earliest), Ms(latest));
        Assert.Equal(Enumerable.Range(0, 100), station.All<PacketReceived<Reading>>().Select(e => e.Packet.Value));
    }

    [Fact]
    public async Task A_stall_holds_bytes_back_and_an_unplug_comes_and_goes()
    {
        var station = await StartAsync("stall { every = 1s, for = 2s }, unplug { every = 10s, for = 5s }");

        await station.AdvanceAsync(Ms(1500));
        await station["radio"].InjectAsync(new Reading(1));
        await station.ExpectPacketAsync<Reading>();
        Assert.Equal(Seconds(3), station.Clock.Elapsed);

        await station["radio"].ExpectStateAsync(PortState.Down);
        Assert.Equal(Seconds(10), station.Clock.Elapsed);
        await station["radio"].ExpectStateAsync(PortState.Open);
        Assert.InRange(station.Clock.Elapsed, Seconds(15), Seconds(17));
    }

    [Fact]
    public async Task A_port_that_fails_to_open_says_that_it_is_on_purpose()
    {
        var station = await StartAsync("fail-open = 1");

        Assert.Contains("injected", (await station["radio"].ExpectStateAsync(PortState.Down)).Reason);
        await station.ExpectNoEventAsync<PortStateChanged>(Seconds(60));
    }

    [Fact]
    public async Task Faults_on_the_way_out_reach_the_device_late_while_the_sender_is_told_sent()
    {
        var heard = new List<int>();
        using var device = new SimulatedDevice().On<Reading>(reading => heard.Add(reading.Value));
        var station = await StartStationAsync(new StationBuilder().AddPort("radio", device));
        station["radio"].Faults.Options =
            new() { Direction = FaultDirection.Out, Delay = Seconds(1), Aimed = [new(FrameFault.DuplicateFrame)] };

        Assert.True((await station.Station.SendAsync("radio", new Reading(1))).IsSent);
        Assert.True((await station.Station.SendAsync("radio", new Reading(2))).IsSent);
        Assert.Empty(heard);
        await station.AdvanceAsync(Seconds(1));

        Assert.Equal([1, 1, 2], heard);
    }

    [Fact]
    public async Task A_real_device_can_be_wrapped_and_the_station_says_so_loudly()
    {
        using var device = new PluggableDevice();
        var faults = new FaultInjector(
            SerialDevice.At(device.Path), new() { Aimed = [new(FrameFault.DropFrame)], Delay = Ms(5) });
        await using var station = new StationBuilder().AddPacket<Reading>().AddPort("radio", faults).Build(Sys);
        using var events = station.Subscribe();
        await EventFilter.Warning(contains: "FAULTS ARE BEING INJECTED on port radio")
            .ExpectOneAsync(() => station.StartAsync());
        await events.NextAsync<PortStateChanged>();

        await device.WriteAsync((byte[])[.. new Reading(1).ToFrame(), .. new Reading(2).ToFrame()]);
        Assert.Equal(2, (await events.NextAsync<PacketReceived<Reading>>()).Packet.Value);
        faults.Unplug();
        faults.PlugIn();

        Assert.Equal(PortState.Down, (await events.NextAsync<PortStateChanged>()).State);
        Assert.Equal(PortState.Open, (await events.NextAsync<PortStateChanged>()).State);
        Assert.EndsWith("WITH INJECTED FAULTS", station.Stats.Ports["radio"].Device);
    }

    [Theory]
    [InlineData("flip-bit = 5", "from 0 to 1")]
    [InlineData("drop-frames = 0.1", "did you mean 'drop-frame'")]
    [InlineData("unplug { every = 1s }", "no 'for'")]
    public void Bad_settings_are_refused(string keys, string reason) =>
        Assert.Contains(reason, Assert.Throws<SettingsException>(() => Builder(keys).Plan()).Message);

    private static StationBuilder Builder(string keys) =>
        StationWith($"ports.radio {{ serial = none, faults {{ seed = 1, {keys} }} }}").AddPacket<Reading>();

    private Task<TestStation> StartAsync(string keys) => StartStationAsync(Builder(keys));
}
