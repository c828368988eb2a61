namespace Capsule.Protocol;

/// <summary>Counting, for guesses that must bear some damage.</summary>
internal static class Tally
{
    /// <summary>The commonest value, and its share of all.</summary>
    public static (int Value, double Share) Commonest(this IEnumerable<int> values)
    {
        var (counts, total, best, most) = (new Dictionary<int, int>(), 0, 0, 0);
        foreach (var value in values)
        {
            total++;
            var count = counts[value] = counts.GetValueOrDefault(value) + 1;
            if (count > most) (best, most) = (value, count);
        }

        return (best, most / (double)Math.Max(1, total));
    }

    /// <summary>The pieces whose length comes too often to be the work of damage.</summary>
    public static List<byte[]> OfUsualLengths(this IReadOnlyList<byte[]> pieces)
    {
        var counts = pieces.CountBy(piece => piece.Length).ToDictionary();
        return [.. pieces.Where(piece => counts[piece.Length] >= Math.Max(3, pieces.Count / 25))];
    }
}
