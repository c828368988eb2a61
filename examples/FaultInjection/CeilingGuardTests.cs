using Capsule.Actors;
using Capsule.Actors.TestKit;
using Xunit;

namespace FaultInjection;

public sealed class CeilingGuardTests : StationTestKit
{
    private static StationBuilder Station => new StationBuilder().AddPacket<Telemetry>().AddHandler<CeilingGuard>();

    [Fact]
    public async Task Cuts_the_engine_once()
    {
        var radio = (await StartStationAsync(Station, "radio"))["radio"];

        await radio.InjectAsync(new Telemetry(1, 3010));
        await radio.InjectAsync(new Telemetry(2, 3020));
        await radio.InjectAsync(new Telemetry(3, 3030));

        await radio.ExpectWrittenAsync(new CutEngine(3020));
        await radio.ExpectSilenceAsync(TimeSpan.FromMinutes(1));
    }

    [Fact]
    public async Task One_wild_value_heard_twice_cuts_nothing()
    {
        var radio = (await StartStationAsync(Station, "radio"))["radio"];
        radio.Faults.Options = new() { Aimed = [new(FrameFault.DuplicateFrame, Id: Telemetry.PacketId, Nth: 2)] };

        await radio.InjectAsync(new Telemetry(1, 100));
        await radio.InjectAsync(new Telemetry(2, 65_000));
        await radio.InjectAsync(new Telemetry(3, 120));

        await radio.ExpectSilenceAsync(TimeSpan.FromMinutes(1));
    }

    [Fact]
    public async Task Still_guards_after_ten_minutes_without_a_radio()
    {
        using var rocket = Climbing();
        var station = await StartStationAsync(Station.AddPort("radio", rocket));

        await station["radio"].UnplugAsync();
        await station.AdvanceAsync(TimeSpan.FromMinutes(10));
        station["radio"].PlugIn();

        await station["radio"].ExpectRestartAsync();
        await station["radio"].ExpectWrittenAsync<CutEngine>(within: TimeSpan.FromSeconds(1));
    }

    [Fact]
    public Task Cuts_near_the_ceiling_on_a_bad_link() => Seeds.ForEachAsync(20, async seed =>
    {
        using var rocket = Climbing();
        await using var station = await TestStation.StartAsync(Station.AddPort("radio", rocket));
        station["radio"].Faults.Options =
            new() { Seed = seed, FlipBit = 0.005, DropFrame = 0.2, CutFrame = 0.05, Noise = 0.1 };

        var cut = await station["radio"].ExpectWrittenAsync<CutEngine>(within: TimeSpan.FromSeconds(20));

        Assert.InRange(cut.AtAltitude, CeilingGuard.Ceiling, CeilingGuard.Ceiling + 300);
    });

    private static SimulatedDevice Climbing()
    {
        ushort seq = 0;
        return new SimulatedDevice("rocket")
            .Every(TimeSpan.FromMilliseconds(100), () => new Telemetry(++seq, Altitude: 20 * seq));
    }
}
