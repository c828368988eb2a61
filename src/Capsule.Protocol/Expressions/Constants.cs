namespace Capsule.Protocol;

/// <summary>Named numbers. A qualified name may drop its leading scopes, while it stays unambiguous.</summary>
internal sealed class Constants(IReadOnlyDictionary<string, Number> values)
{
    private static readonly Dictionary<string, Number> BuiltIn = new()
    {
        ["true"] = Number.Of(true),
        ["false"] = Number.Of(false),
        ["NAN"] = Number.Of(double.NaN),
        ["M_PI"] = Number.Of(Math.PI),
        ["M_E"] = Number.Of(Math.E),
    };

    public static Constants None { get; } = new(new Dictionary<string, Number>());

    /// <summary>Every constant by its full name.</summary>
    public IReadOnlyDictionary<string, Number> Values => values;

    /// <summary>Why a name that the header declares has no value here.</summary>
    public IReadOnlyDictionary<string, string> Refusals { get; init; } = new Dictionary<string, string>();

    /// <summary>Whether the name means something here, even if it is ambiguous or has no value.</summary>
    public bool Declares(string name) =>
        BuiltIn.ContainsKey(name) || QualifiedName.Matches(name, values.Keys.Concat(Refusals.Keys)).Count > 0;

    /// <exception cref="DefinitionException">The name is unknown or ambiguous.</exception>
    public Number Get(string name)
    {
        if (values.TryGetValue(name, out var value) || BuiltIn.TryGetValue(name, out value)) return value;

        var matches = QualifiedName.Matches(name, values.Keys.Concat(Refusals.Keys));
        if (matches.FirstOrDefault(Refusals.ContainsKey) is { } refused)
            throw new DefinitionException($"constant '{name}' cannot be used: {Refusals[refused]}");
        if (matches.Count == 0)
            throw new DefinitionException($"no constant is named '{name}'{NearestName.Hint(name, values.Keys)}");
        return matches.TrueForAll(match => (values[match] == values[matches[0]]).IsTrue)
            ? values[matches[0]]
            : throw QualifiedName.Ambiguous(name, matches);
    }

    /// <summary>Reads a number, a constant's name, or several of them joined by <c>|</c>.</summary>
    /// <exception cref="DefinitionException">The text is none of these.</exception>
    public Number Parse(string text, EnumType? names = null)
    {
        var parts = text.Split('|', StringSplitOptions.TrimEntries);
        var result = parts.Select(part => ParseOne(part, names)).Aggregate((a, b) => a | b);
        return result.IsKnown ? result : throw new DefinitionException($"'{text}' joins values that are not integers");
    }

    private Number ParseOne(string text, EnumType? names) =>
        Number.TryParse(text, out var number) ? number
        : names?.Members.FirstOrDefault(member => member.Name == text) is { } named ? Number.Of(named.Value)
        : text is [var first, ..] && (char.IsAsciiLetter(first) || first == '_') ? Get(text)
        : throw new DefinitionException($"'{text}' is neither a number of at most 64 bits nor a constant's name");
}
