namespace Capsule.Protocol;

/// <summary>The places at which some bytes recur, which may be in the marker of each frame.</summary>
/// <param name="Places">Where they start.</param>
/// <param name="Before">The bytes that mostly stand just before them, in the order of the stream.</param>
internal sealed record Anchor(IReadOnlyList<int> Places, byte[] Before)
{
    /// <summary>The capture, cut this many bytes before each place.</summary>
    public List<byte[]> Cut(byte[] capture, int back) =>
    [
        .. Places.Zip(Places.Skip(1))
            .Where(pair => pair.First >= back && pair.Second - pair.First <= FramingOptions.DefaultMaxPayload)
            .Select(pair => capture[(pair.First - back)..(pair.Second - back)]),
    ];
}

/// <summary>Finds what may be markers: the commonest bytes, and pairs of bytes.</summary>
internal static class MarkerSearch
{
    private const int Singles = 16, Pairs = 32, MinPlaces = 4, MaxPlaces = 500, MinFrameLength = 4, MaxBefore = 8;

    // A marker of one byte is also found in payloads, so its neighbours cannot be the same everywhere.
    private const double Mostly = 0.6;

    public static IEnumerable<Anchor> Anchors(byte[] capture)
    {
        var singles = capture.CountBy(value => value).OrderByDescending(entry => entry.Value).Take(Singles)
            .Select(entry => (Bytes: new[] { entry.Key }, Count: entry.Value / 2));
        var pairs = capture.Zip(capture.Skip(1), (first, second) => (first << 8) | second).CountBy(pair => pair)
            .OrderByDescending(entry => entry.Value).Take(Pairs)
            .Select(entry => (Bytes: new[] { (byte)(entry.Key >> 8), (byte)entry.Key }, Count: entry.Value));

        var seen = new HashSet<(int First, int Last, int Count)>();
        foreach (var (bytes, _) in pairs.Concat(singles).OrderByDescending(entry => entry.Count))
        {
            var places = PlacesOf(bytes, capture);
            if (places.Count < MinPlaces) continue;

            var gaps = places.Zip(places.Skip(1), (first, second) => second - first).Order().ToList();
            var before = Before(places, capture);
            if (gaps[gaps.Count / 2] >= MinFrameLength
                && seen.Add((places[0] - before.Length, places[^1] - before.Length, places.Count)))
                yield return new Anchor(places, before);
        }
    }

    private static List<int> PlacesOf(ReadOnlySpan<byte> bytes, byte[] capture)
    {
        var places = new List<int>();
        for (var at = 0; places.Count < MaxPlaces && capture.AsSpan(at).IndexOf(bytes) is >= 0 and var next;)
        {
            places.Add(at + next);

            // A marker may hold these bytes more than once.
            at = Math.Min(capture.Length, at + next + MinFrameLength);
        }

        return places;
    }

    private static byte[] Before(List<int> places, byte[] capture) =>
    [
        .. Enumerable.Range(1, MaxBefore)
            .Select(back => places.Where(at => at >= back).Select(at => (int)capture[at - back]).Commonest())
            .TakeWhile(usual => usual.Share >= Mostly).Select(usual => (byte)usual.Value).Reverse(),
    ];
}
