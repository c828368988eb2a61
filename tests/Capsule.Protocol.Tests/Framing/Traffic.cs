namespace Capsule.Protocol.Tests.Framing;

/// <summary>A frame as it was sent, and the bytes that arrived for it.</summary>
internal sealed record SentFrame(uint Id, byte[] Payload, byte[] Arrived, bool IsIntact)
{
    public override string ToString() => Deframed.Show(Id, Payload);
}

/// <summary>Seeded streams of frames, and damage to them.</summary>
internal static class Traffic
{
    /// <summary>Raises the counts of the seeded tests, as <c>.ci/framings</c> does.</summary>
    public static bool IsLongRun { get; } = Environment.GetEnvironmentVariable("CAPSULE_LONG_FRAMINGS") is not null;

    public static (uint Id, int Length)[] KindsFor(IFraming framing) => framing.CreateFramer().MaxId is > 0 and var max
        ? [(1, 4), (12, 13), (max - 3, 40)]
        : [(0, 4), (0, 13), (0, 40)];

    public static FrameCatalog CatalogFor(IFraming framing) =>
        new(KindsFor(framing).Select(kind => (kind.Id, LengthRange.Exactly(kind.Length))));

    public static List<SentFrame> Send(IFraming framing, Random random, int count, double damaged = 0)
    {
        var (kinds, isText) = (KindsFor(framing), framing is LineFraming);
        return [.. Enumerable.Range(0, count).Select(_ =>
        {
            var (id, length) = kinds[random.Next(kinds.Length)];
            var payload = isText ? random.GetItems("0123456789,.AB-"u8, length) : Bytes(random, length);
            return Send(framing, id, payload, random, damaged);
        })];
    }

    public static SentFrame Send(IFraming framing, uint id, byte[] payload, Random random, double damaged)
    {
        var (frame, isIntact) = (Deframed.Encode(framing, id, payload), random.NextDouble() >= damaged);
        return new SentFrame(id, payload, isIntact ? frame : Damage(frame, random), isIntact);
    }

    public static byte[] Stream(this IEnumerable<SentFrame> frames) => [.. frames.SelectMany(frame => frame.Arrived)];

    public static byte[] Bytes(Random random, int count)
    {
        var bytes = new byte[count];
        random.NextBytes(bytes);
        return bytes;
    }

    private static byte[] Damage(byte[] frame, Random random)
    {
        var at = random.Next(frame.Length);
        return random.Next(4) switch
        {
            0 => [.. frame[..at], (byte)(frame[at] ^ (1 << random.Next(8))), .. frame[(at + 1)..]],
            1 => [.. frame[..at], .. frame[(at + 1)..]],
            2 => frame[..at],
            _ => [.. frame[..at], .. Bytes(random, random.Next(1, 9)), .. frame[at..]],
        };
    }
}
