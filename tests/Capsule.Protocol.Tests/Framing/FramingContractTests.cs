using Xunit.Abstractions;

namespace Capsule.Protocol.Tests.Framing;

/// <summary>What every framing promises. <see cref="Deframed"/> checks that every byte is counted.</summary>
public class FramingContractTests(ITestOutputHelper output)
{
    public static TheoryData<string> All { get; } = [.. SampleFramings.ByName.Keys];

    public static TheoryData<string> WithCrc { get; } =
        [.. SampleFramings.ByName.Where(entry => Options(entry.Value).Checksum is Crc).Select(entry => entry.Key)];

    [Theory]
    [MemberData(nameof(All))]
    public void A_clean_stream_gives_exactly_its_frames_and_no_noise(string name)
    {
        var framing = SampleFramings.ByName[name];
        var sent = Traffic.Send(framing, new Random(1), 500);
        var found = new Deframed(framing, Traffic.CatalogFor(framing)).Silence().Feed(sent.Stream());

        Assert.Equal(sent.Select(frame => $"{frame}"), found.End());
        Assert.Equal((0, 0), (found.Deframer.NoiseBytes, found.Deframer.BadChecksums));
    }

    [Theory]
    [MemberData(nameof(All))]
    public void The_longest_payload_and_the_highest_id_pass_and_one_more_is_refused(string name)
    {
        var framing = SampleFramings.ByName[name];
        var framer = framing.CreateFramer();
        var (id, longest) = (framer.MaxId, framer.MaxPayloadLength);
        byte[] awkward = framing is LineFraming ? [(byte)'a'] : [0x00, 0x01, 0x7D, 0x7E, 0xAA, 0xC0, 0xDB];
        foreach (var payload in awkward.Select(value => Enumerable.Repeat(value, longest).ToArray()))
        {
            var found = new Deframed(framing, new FrameCatalog((id, LengthRange.Exactly(longest)))).Silence();
            found.Feed(Deframed.Encode(framing, id, payload).Chunk(99));
            Assert.Equal([Deframed.Show(id, payload)], found.End());
        }

        Assert.Contains($" to {longest};", framer.GetRefusal(id, new byte[longest + 1]));
        Assert.True(id == uint.MaxValue || framer.GetRefusal(id + 1, "a"u8) is not null);
        Assert.Throws<ArgumentException>(() => Deframed.Encode(framing, id, new byte[longest + 1]));
        Assert.Throws<ArgumentException>(() => framer.Write(id, "ab"u8, new byte[1]));
    }

    [Theory]
    [MemberData(nameof(All))]
    public void No_split_of_a_damaged_stream_changes_what_is_found(string name)
    {
        var framing = SampleFramings.ByName[name];
        foreach (var known in new[] { Traffic.CatalogFor(framing), FrameCatalog.Empty })
        {
            var brief = Traffic.Send(framing, new Random(2), 8, damaged: 0.3).Stream();
            var whole = Outcome(known, [brief]);
            for (var at = 1; at < brief.Length; at++) Assert.Equal(whole, Outcome(known, [brief[..at], brief[at..]]));

            var stream = Traffic.Send(framing, new Random(3), Traffic.IsLongRun ? 20_000 : 300, damaged: 0.3).Stream();
            whole = Outcome(known, [stream]);
            Assert.All([1, 7, 300], size => Assert.Equal(whole, Outcome(known, stream.Chunk(size))));
        }

        string Outcome(IFrameCatalog known, IEnumerable<byte[]> reads) =>
            new Deframed(framing, known).Feed(reads).Outcome();
    }

    [Theory]
    [MemberData(nameof(All))]
    public void A_slow_link_loses_nothing(string name)
    {
        var framing = SampleFramings.ByName[name];
        var sent = Traffic.Send(framing, new Random(4), 50);
        var found = new Deframed(framing, Traffic.CatalogFor(framing));
        foreach (var read in sent.Stream().Chunk(3)) found.Silence().Feed(read);

        Assert.Equal(sent.Select(frame => $"{frame}"), found.End());
    }

    [Theory]
    [MemberData(nameof(WithCrc))]
    public void With_a_crc_and_one_frame_in_five_damaged_at_most_one_intact_frame_in_10000_is_lost(string name)
    {
        var framing = SampleFramings.ByName[name];
        var sent = Traffic.Send(framing, new Random(5), Traffic.IsLongRun ? 500_000 : 13_000, damaged: 0.2);
        var found = new Deframed(framing, Traffic.CatalogFor(framing)).Silence().Feed(sent.Stream().Chunk(4096)).End();

        // A COBS frame starts at the delimiter of the one before it.
        var isCobs = Options(framing).Type == FramingType.Cobs;
        var intact = sent.Where((frame, i) => frame.IsIntact && !(isCobs && !StartsAfterDelimiter(i))).ToList();
        var seen = found.ToHashSet();
        var lost = intact.Count(frame => !seen.Contains($"{frame}"));
        output.WriteLine($"{name}: lost {lost} of {intact.Count}");
        Assert.InRange(lost, 0, intact.Count / 10_000);

        bool StartsAfterDelimiter(int i) =>
            i == 0 || (sent[i - 1].Arrived is [.., var last] ? last == 0 : StartsAfterDelimiter(i - 1));
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Noise_is_never_held_without_bound_and_the_stream_recovers_after_it(string name)
    {
        var framing = SampleFramings.ByName[name];
        var (framer, found) = (framing.CreateFramer(), new Deframed(framing, Traffic.CatalogFor(framing)));
        var bound = 2 * framer.GetMaxFrameLength(framer.MaxPayloadLength);
        byte[] noise = [.. Traffic.Bytes(new Random(6), 20_000), .. Enumerable.Repeat((byte)'x', 20_000)];
        Assert.All(noise.Chunk(1000), read => Assert.InRange(found.Feed(read).Deframer.PendingBytes, 0, bound));

        var sent = Traffic.Send(framing, new Random(7), 20);
        found.Feed(sent.Stream()).Silence();
        Assert.Equal(sent.TakeLast(10).Select(frame => $"{frame}"), found.Events.TakeLast(10));
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Frames_allocate_nothing(string name)
    {
        var framing = SampleFramings.ByName[name];
        var (sink, framer, room) = (new Counter(), framing.CreateFramer(), new byte[100]);
        var deframer = framing.CreateDeframer(Traffic.CatalogFor(framing), sink);
        var reads = Traffic.Send(framing, new Random(8), 1000).Stream().Chunk(50).ToArray();
        deframer.NoteSilence();
        Run();

        var before = Allocated.OnThisThread;
        Run();
        Assert.InRange(Allocated.OnThisThread - before, 0, 999);
        Assert.InRange(sink.Frames, 1999, 2000);

        void Run()
        {
            foreach (var read in reads)
            {
                deframer.Feed(read);
                framer.Write(0, "1,2"u8, room);
            }
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void A_framing_is_the_same_after_being_stored(string name)
    {
        var framing = SampleFramings.ByName[name];
        var restored = Framings.Create(FramingText.FromJson(FramingText.ToJson(Options(framing))));

        Assert.Equal(framing, restored);
        Assert.Equal(Deframed.Encode(framing, 0, "abc"u8), Deframed.Encode(restored, 0, "abc"u8));
    }

    private static FramingOptions Options(IFraming framing) => ((BuiltInFraming)framing).Options;

    private sealed class Counter : IFrameSink
    {
        public int Frames { get; private set; }

        public void OnFrame(uint id, ReadOnlySpan<byte> payload) => Frames++;

        public void OnMismatch(uint id, ReadOnlySpan<byte> payload, long endPosition) => Assert.Fail("A mismatch.");

        public void OnText(string line) => Assert.Fail(line);
    }
}
