namespace Capsule.Protocol;

/// <summary>When the capture had grown to <paramref name="End"/> bytes.</summary>
internal readonly record struct Arrival(long End, TimeSpan Time);

/// <summary>Works out a capture's framing and packets. The same bytes always give the same answer.</summary>
internal static class Sniffer
{
    /// <summary>Bytes beyond these are not looked at.</summary>
    public const int MaxBytes = 256 * 1024;

    /// <param name="bytes">The capture, which may begin and end in the middle of a frame.</param>
    /// <param name="arrivals">The reads that brought it, in order, if their times are known.</param>
    /// <returns>Null if it finds no framing.</returns>
    public static SniffReport? Analyse(ReadOnlySpan<byte> bytes, IReadOnlyList<Arrival>? arrivals = null)
    {
        var capture = bytes[..Math.Min(bytes.Length, MaxBytes)].ToArray();
        var finding = BinarySniffer.FindPreset(capture) ?? TextSniffer.Find(capture) ?? BinarySniffer.Find(capture);
        return finding is null ? null : new SniffReport(finding, arrivals ?? []);
    }
}
