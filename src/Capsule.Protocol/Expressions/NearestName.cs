namespace Capsule.Protocol;

/// <summary>Finds the name that a mistyped one most likely means.</summary>
internal static class NearestName
{
    private const int MaxLength = 100;
    private const int MaxListed = 12;

    /// <summary>The end of an error message: "; did you mean 'x'?", the choices if they are few, or nothing.</summary>
    public static string Hint(string name, IEnumerable<string> known)
    {
        var names = known.ToList();
        if (names.Count == 0 || name.Length > MaxLength) return "";

        var (nearest, distance) = names
            .Select(full => (full, Math.Min(Distance(name, full), Distance(name, QualifiedName.Last(full)))))
            .MinBy(candidate => candidate.Item2);
        return distance <= Math.Max(2, name.Length / 3) && distance < name.Length ? $"; did you mean '{nearest}'?"
            : names.Count <= MaxListed ? $"; choose from {string.Join(", ", names)}"
            : "";
    }

    // Matching a name that is far too long would only cost time and memory.
    private static int Distance(string name, string known) =>
        known.Length > 2 * MaxLength ? int.MaxValue : EditDistance.Between(name, known);
}
