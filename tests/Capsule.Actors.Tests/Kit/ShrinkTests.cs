using Capsule.Protocol;

namespace Capsule.Actors.Tests.Kit;

public sealed class ShrinkTests
{
    [Fact]
    public async Task A_failed_seed_is_shrunk_to_the_faults_that_matter()
    {
        var failure = await Assert.ThrowsAsync<StationAssertionException>(() => Seeds.ForEachAsync(9, async seed =>
        {
            var heard = await HearAsync(new() { Seed = seed, DropFrame = 0.5, DuplicateFrame = 0.2 });
            Assert.True(heard.Contains(10) || heard.Contains(11), "both were lost");
        }));

        Assert.Contains("both were lost\nIt still fails with only 2 of its ", failure.Message);
        Assert.EndsWith(
            "    Aimed = [new(FrameFault.DropFrame, Nth: 10), new(FrameFault.DropFrame, Nth: 11)],\n};",
            failure.Message);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Noted_faults_do_the_same_harm_again_whatever_the_seed(bool isCobs)
    {
        var faults = new FaultOptions { Seed = 4, FlipBit = 0.02, DropByte = 0.02, DropFrame = 0.1 };
        faults = faults with { CutFrame = 0.1, CorruptLength = 0.1, Noise = 0.2 };
        var sent = Enumerable.Range(1, 200).SelectMany(value => Framing().Encode(7, BitConverter.GetBytes(value)));
        var noted = new SeedRun(1);

        var first = Harm(noted.AddLink("a", faults));

        Assert.Equal(first, Harm(new SeedRun(1, noted.Faults).AddLink("a", faults with { Seed = 5 })));
        Assert.NotEqual(sent, first);

        IFraming Framing() => isCobs ? Framings.Cobs(null, "u8 id") : Framings.Capsule;

        byte[] Harm(SeedRun.Link link)
        {
            var way = new Actors.Faults.FaultScript(link.Options).In;
            (way.Damage.OnFault, way.Damage.OnByteFault) = ((fault, _) => link.Note(fault), link.Note);
            var line = new Actors.Faults.DelayLine(Framing(), FrameCatalog.Empty, new VirtualClock());
            line.Add([.. sent], 0, way);
            return line.Take().Bytes;
        }
    }

    private static async Task<List<int>> HearAsync(FaultOptions faults)
    {
        await using var station = await TestStation.StartAsync(new StationBuilder().AddPacket<Reading>(), "radio");
        station["radio"].Faults.Options = faults;
        await station["radio"].InjectBytesAsync(
            [.. Enumerable.Range(1, 20).SelectMany(value => new Reading(value).ToFrame())]);
        return station.All<PacketReceived<Reading>>().ConvertAll(e => e.Packet.Value);
    }
}
