using Capsule.Protocol;

namespace Capsule.Actors.Settings;

/// <summary>Finds the name that was probably meant.</summary>
internal static class Suggestion
{
    private const int LongestName = 64;
    private const int MostListed = 24;

    /// <summary>The end of a sentence: "did you mean 'baud'?", or else "expected one of: a, b".</summary>
    public static string Hint(string given, IEnumerable<string> known)
    {
        var names = known.Distinct().ToList();
        return Nearest(given, names) is { } nearest ? $"did you mean '{nearest}'?"
            : names.Count == 0 ? "none is defined"
            : $"expected one of: {string.Join(", ", names.Take(MostListed))}"
                + (names.Count > MostListed ? ", ..." : "");
    }

    /// <summary>
    /// The known name within a few slips of <paramref name="given"/>, whatever the case and separators.
    /// </summary>
    public static string? Nearest(string given, IEnumerable<string> known)
    {
        if (given.Length is 0 or > LongestName)
        {
            return null;
        }

        var plain = Plain(given);
        var allowed = Math.Clamp(plain.Length / 3, 1, 3);
        return known
            .Select(name => (Name: name, Cost: Cost(plain, Plain(name), allowed)))
            .Where(candidate => candidate.Cost <= allowed + 1)
            .OrderBy(candidate => candidate.Cost)
            .Select(candidate => candidate.Name)
            .FirstOrDefault();
    }

    private static string Plain(string name) =>
        string.Concat(name.Where(letter => letter is not ('-' or '_' or ' ')).Select(char.ToLowerInvariant));

    // A name that only begins alike ("baudrate" for "baud") ranks after every near miss.
    private static int Cost(string given, string name, int allowed)
    {
        if (Math.Abs(given.Length - name.Length) <= allowed
            && EditDistance.Between(given, name) is var slips && slips <= allowed)
        {
            return slips;
        }

        var shorter = Math.Min(given.Length, name.Length);
        return shorter >= 4 && given.AsSpan(0, shorter).SequenceEqual(name.AsSpan(0, shorter))
            ? allowed + 1
            : int.MaxValue;
    }
}
