namespace Capsule.Actors.Tests.Simulation;

public sealed class SimulatedDeviceTests : StationTestKit
{
    private int _level;

    private SimulatedDevice Counter => new SimulatedDevice()
        .Every(Ms(20), () => new Reading(_level++))
        .On<Reading>(order => _level = 1_000_000 / order.Value);

    [Fact]
    public async Task It_emits_and_obeys_on_the_stations_clock_and_runs_on_while_unplugged()
    {
        using var device = Counter;
        var station = await StartStationAsync(new StationBuilder().AddPacket<Reading>().AddPort("rig", device));

        await station.AdvanceAsync(Seconds(1));
        device.Unplug();
        await station.AdvanceAsync(Seconds(1));
        Assert.Equal((50, 100), (station.All<PacketReceived>().Count, _level));

        device.PlugIn();
        await station["rig"].ExpectRestartAsync();
        await station.Station.SendAsync("rig", new Reading(1));
        await station.ExpectPacketAsync<Reading>(reading => reading.Value == 1_000_000, within: Ms(20));
    }

    [Fact]
    public async Task A_callback_that_throws_prints_a_panic()
    {
        using var device = Counter;
        var station = await StartStationAsync(new StationBuilder().AddPort("rig", device));

        await station.Station.SendAsync("rig", new Reading(0));

        Assert.StartsWith("panic: DivideByZeroException", (await station.ExpectEventAsync<TextReceived>()).Text);
    }

    [Fact]
    public async Task On_a_terminal_it_is_a_serial_device_that_keeps_its_path()
    {
        using var folder = new TempFolder();
        using var device = Counter.ServeOnTerminal(folder.PathOf("tty"));
        await using var station = await new StationBuilder().AddPacket<Reading>()
            .AddSerialPort("rig", folder.PathOf("tty")).StartAsync();
        using var events = station.Subscribe();
        await events.NextAsync<PacketReceived<Reading>>();

        device.Unplug();
        await events.NextAsync<PortStateChanged>(change => change.State == PortState.Down);
        device.PlugIn();
        await events.NextAsync<PortStateChanged>(change => change.State == PortState.Open);
        await station.SendAsync("rig", new Reading(1));

        Assert.Equal("rig", (await events.NextAsync<PacketReceived<Reading>>(e => e.Packet.Value == 1_000_000)).Port);
    }

    [Fact]
    public void Its_link_replaces_no_file()
    {
        using var folder = new TempFolder();
        using var device = new SimulatedDevice();
        var path = folder.Write("notes", "mine");

        Assert.Throws<IOException>(() => device.ServeOnTerminal(path));
        Assert.Equal("mine", File.ReadAllText(path));
    }
}
