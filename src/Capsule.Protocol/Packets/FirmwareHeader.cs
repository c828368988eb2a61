namespace Capsule.Protocol;

/// <summary>The structs, enums and constants of a firmware's headers, laid out for one target.</summary>
public sealed class FirmwareHeader
{
    internal FirmwareHeader()
    {
    }

    /// <summary>The compiler's errors, each with its file and line. They matter only to what they touch.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    internal Constants Constants { get; set; } = Constants.None;

    /// <summary>Each constant once, by the shortest name that C++ has for it.</summary>
    internal OrderedDictionary<string, Number> DeclaredConstants { get; } = [];

    internal bool BigEndian { get; set; }

    /// <summary>Structs by every name that they have, in the order of their declaration.</summary>
    internal OrderedDictionary<string, StructType> Structs { get; } = [];

    internal OrderedDictionary<string, EnumType> Enums { get; } = [];

    /// <summary>The structs and enums that cannot be used, each with the reason.</summary>
    internal OrderedDictionary<string, string> Refusals { get; } = [];

    /// <summary>The structs that can be used but may not lie as the firmware's do, each with the reason.</summary>
    internal OrderedDictionary<string, string> Cautions { get; } = [];

    /// <summary>What to tell the user of a struct that <see cref="GetStruct"/> gives, or null.</summary>
    internal string? CautionFor(string name) =>
        QualifiedName.Matches(name, Structs.Keys) is [var match] && Cautions.TryGetValue(match, out var caution)
            ? $"check the layout of {name}: {caution}"
            : null;

    /// <exception cref="DefinitionException">The struct is unknown or refused.</exception>
    internal PayloadFormat GetStruct(string name) => new(Get("struct", name, Structs), BigEndian: BigEndian);

    /// <exception cref="DefinitionException">The enum is unknown or refused.</exception>
    internal EnumType GetEnum(string name) => Get("enum", name, Enums);

    private T Get<T>(string what, string name, OrderedDictionary<string, T> known) =>
        QualifiedName.Matches(name, known.Keys.Union(Refusals.Keys)) switch
        {
            [] => throw new DefinitionException($"the header has no {what} '{name}'{NearestName.Hint(name, known.Keys)}"
                + (Warnings is [var first, ..] ? $" (the compiler reported {first})" : "")),
            [var match] => known.TryGetValue(match, out var found)
                ? found
                : throw new DefinitionException($"{what} '{name}' cannot be used: {Refusals[match]}"),
            var matches => throw QualifiedName.Ambiguous(name, matches),
        };
}
