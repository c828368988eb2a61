namespace Capsule.Actors.Tests.Routes;

public sealed class MergeTests : StationTestKit
{
    private const string Sections = """
        ports { a.serial = a, b.serial = b, gui.serial = c }
        merge.both { ports = [a, b], window = 500ms }
        packets.p { id = 1, layout = ["u8 seq"], ports = [both], counter = seq }
        routes = [{ from = both, to = [gui, a] }]
        """;

    // "a1" is receiver a hearing frame 1, and "-" is 300 ms.
    [Theory]
    [InlineData("a1 b1 b2 a2", "12", 2, 0, 2, 0)]
    [InlineData("a1 a2 - b1 b2 b3", "123", 2, 0, 3, 1)]
    [InlineData("a1 a1 b1 b1", "11", 2, 0, 2, 0)]
    [InlineData("a1 b1 b1", "11", 1, 0, 2, 1)]
    [InlineData("a1 - - b1", "11", 1, 1, 1, 1)]
    public async Task Each_transmission_comes_out_once(
        string heard, string merged, int byA, int onlyA, int byB, int onlyB)
    {
        var station = await StartStationAsync(StationWith(Sections));

        foreach (var step in heard.Split(' '))
        {
            await (step == "-" ? station.AdvanceAsync(Ms(300)) : station[step[..1]].InjectAsync(1, [(byte)(step[1] - '0')]));
        }

        await station.AdvanceAsync(Seconds(1));

        var packets = station.All<PacketReceived>().Where(packet => packet.Port == "both").ToList();
        var stats = station.Station.Stats;
        Assert.Equal(
            merged, string.Concat(packets.Select(packet => packet.Definition.ReadField(packet.Payload.Span, "seq"))));
        Assert.Equal([new(byA, onlyA), new(byB, onlyB)], stats.Merges["both"].Values);
        Assert.Equal(
            (merged.Length, merged.Length, 0),
            (stats.Packets["p"].Received, stats.Ports["gui"].FramesOut, stats.Ports["a"].FramesOut));
    }

    [Fact]
    public async Task A_frame_comes_out_at_its_first_arrival_and_counts_once_where_it_is_defined_on_every_port()
    {
        var station = await StartStationAsync(
            new StationBuilder().AddPacket<Reading>().AddMerge("both", ["a", "b"]), "a", "b");

        await station["b"].InjectAsync(new Reading(5));
        await station.ExpectEventAsync<PacketReceived<Reading>>(e => e.Port == "both", within: TimeSpan.Zero);
        await station["a"].InjectAsync(new Reading(5));

        Assert.Equal(1, station.Station.Stats.Packets["Reading"].Received);
    }
}
