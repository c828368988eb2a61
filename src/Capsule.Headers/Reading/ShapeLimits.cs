using Capsule.Protocol;

namespace Capsule.Headers;

/// <summary>
/// Refuses a struct that would be costly to unfold into its fields, which a station does in its own process. Its size
/// is no guide: unions and empty structs take no room.
/// </summary>
internal sealed class ShapeLimits
{
    public const int MaxDepth = 24;

    private const int MaxPathLength = 1024;

    private readonly Dictionary<StructType, Extent> _known = new(ReferenceEqualityComparer.Instance);

    public static string TooDeep { get; } = $"nests more than {MaxDepth} deep";

    /// <summary>The limit that a struct is beyond, or null.</summary>
    public string? Excess(StructType type) => Measure(type) switch
    {
        { Depth: > MaxDepth } => TooDeep,
        { Fields: > Slot.MaxCount } => $"has more than {Slot.MaxCount} fields, with those of its parts",
        { PathLength: > MaxPathLength } => $"has a field whose path is over {MaxPathLength} characters",
        _ => null,
    };

    private Extent Measure(FieldType type) => type switch
    {
        StructType shape => _known.TryGetValue(shape, out var known) ? known : _known[shape] = MeasureMembers(shape),
        ArrayType array when Measure(array.Element) is var element =>
            element with { Fields = 1 + ((array.Count ?? 1) * element.Fields), Depth = element.Depth + 1 },
        _ => new(1, 0, 0),
    };

    private Extent MeasureMembers(StructType shape)
    {
        var whole = new Extent(1, 1, 0);
        foreach (var member in shape.Members)
        {
            var part = Measure(member.Type);
            whole = new(
                whole.Fields + part.Fields,
                Math.Max(whole.Depth, part.Depth + 1),
                Math.Max(whole.PathLength, member.Name.Length + 1 + part.PathLength));
        }

        return whole;
    }

    // A double, because the count can pass any integer.
    private readonly record struct Extent(double Fields, int Depth, int PathLength);
}
