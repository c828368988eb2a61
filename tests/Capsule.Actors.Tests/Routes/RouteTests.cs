using Capsule.Actors.Transports;
using Capsule.Protocol;

namespace Capsule.Actors.Tests.Routes;

public sealed class RouteTests : StationTestKit
{
    [Fact]
    public async Task Chosen_ids_go_on_with_the_targets_preamble_once_and_never_back()
    {
        var (gui, wire) = (new MemoryDevice(), new List<byte>());
        gui.Written += wire.AddRange;
        var station = await StartStationAsync(
            new StationBuilder().AddPort("gui", gui, new PortOptions { Preamble = new Preamble(0xAB, 0x21) })
                .AddRoute("radio", ["gui", "radio"], [1]).AddRoute("radio", ["gui"], [1, 2]).AddRoute("gui", ["radio"]),
            "radio");

        await station["radio"].InjectAsync(1, [7]);
        await station["radio"].InjectAsync(3, [8]);
        await station["gui"].InjectAsync(4, [9]);

        Assert.Equal([0xAB, 0x21, 1, 1, 7, 7], wire);
        await station["radio"].ExpectWrittenAsync(4, [9]);
        await station["radio"].ExpectSilenceAsync(Seconds(1));
        Assert.Empty(station.All<SendFinished>());
    }

    [Fact]
    public async Task A_slow_target_drops_its_own_oldest_frames_and_counts_them()
    {
        var station = await StartStationAsync(StationWith("""
            ports { radio.serial = a, fast.serial = b, slow { serial = c, min-interval = 1s, send-queue = 3 } }
            routes = [{ from = radio, to = [slow, fast] }]
            """));

        for (byte id = 0; id < 10; id++)
        {
            await station["radio"].InjectAsync(id, []);
        }

        await station.AdvanceAsync(Seconds(5));

        Assert.Equal(
            [0, 7, 8, 9], station.All<FrameWritten>().Where(frame => frame.Port == "slow").Select(frame => frame.Id));
        Assert.Equal(10, station["fast"].Stats.FramesOut);
        Assert.Equal(
            (6, 0), (station.Station.Stats.Dropped["route:slow"], station.Station.Stats.Dropped["route:fast"]));
    }

    [Theory]
    [InlineData("tcp-listen = \"0.0.0.0:9000\"", 1)]
    [InlineData("udp-listen = \"0.0.0.0:9000\"", 1)]
    [InlineData("tcp-listen = \"127.0.0.1:9000\"", 0)]
    public void A_route_from_an_exposed_listener_is_warned_of(string listener, int warnings) => Assert.Equal(
        warnings,
        StationWith($"ports {{ radio.serial = a, gui.{listener} }}, routes = [{{ from = gui, to = [radio] }}]")
            .Plan().Warnings.Count(warning => warning.Contains("beyond loopback")));
}
