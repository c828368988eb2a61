namespace Capsule.Protocol.Tests.Framing;

/// <summary>
/// Streams crowded with frames that are cut short or lie inside one another. Random damage seldom makes those, and they
/// are where a deframer must look ahead before it judges.
/// </summary>
public class OverlappingFrameTests
{
    private static readonly Checksum Crc8 = Checksum.Named("crc-8/smbus");

    private static readonly Dictionary<string, IFraming> ByName = new(SampleFramings.ByName)
    {
        ["crc-8, no length"] = Framings.Marked([0xAA, 0x55], Crc8, "u8 id"),
        ["crc-8, no marker"] = Framings.Marked([], Crc8, "u8 id", "u8 length"),
        ["crc-8 and an id"] = Framings.Marked([], Crc8, "u8 id"),
        ["a header alone"] = Framings.Marked([], null, "u8 id", "u8 length"),
        ["an id alone"] = Framings.Marked([], null, "u24 id"),
        ["a trailer, no length"] = Framings.Create(
            new(FramingType.Marked) { Marker = [0xAA, 0xAA], Header = ["u16 id"], Trailer = [0x55] }),
    };

    // The two lengths of id 1 differ by less than a header.
    private static readonly FrameCatalog Known = new(
        (0u, LengthRange.Exactly(4)), (1u, LengthRange.Exactly(4)), (1u, LengthRange.Exactly(6)));

    public static TheoryData<string> All { get; } = [.. ByName.Keys];

    [Theory]
    [MemberData(nameof(All))]
    public void A_byte_at_a_time_finds_what_one_read_finds(string name)
    {
        var (framing, random) = (ByName[name], new Random(1));
        for (var i = 0; i < (Traffic.IsLongRun ? 20_000 : 500); i++)
        {
            var stream = Crowd(framing, random);
            foreach (var known in new[] { Known, FrameCatalog.Empty })
            {
                Assert.Equal(Outcome(known, [stream]), Outcome(known, stream.Chunk(1)));
            }
        }

        string Outcome(IFrameCatalog known, IEnumerable<byte[]> reads) =>
            new Deframed(framing, known).Feed(reads).Outcome();
    }

    private static byte[] Crowd(IFraming framing, Random random)
    {
        var (framer, stream) = (framing.CreateFramer(), new List<byte>());
        for (var i = 0; i < 10; i++)
        {
            // A payload is either plain, or the bytes that follow it, which may open a frame.
            var (id, length) = (Math.Min((uint)random.Next(3), framer.MaxId), 4 + random.Next(3));
            var swallowed = random.Next(2) * random.Next(Math.Min(length, stream.Count) + 1);
            byte[] payload = [.. random.GetItems("12"u8, length - swallowed), .. stream[..swallowed]];
            if (framer.GetRefusal(id, payload) is not null) continue;

            var frame = Deframed.Encode(framing, id, payload);
            stream.RemoveRange(0, swallowed);
            stream.InsertRange(0, random.Next(3) == 0 ? frame[..random.Next(frame.Length)] : frame);
        }

        return [.. stream];
    }
}
