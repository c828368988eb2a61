using Capsule.Protocol;
using static System.FormattableString;

namespace Capsule.Headers;

/// <summary>A field as people list it: a whole array of numbers is one row.</summary>
internal sealed record LayoutRow(string Path, int BitOffset, FieldType Type)
{
    public int Bits => Type.Width();

    public ScalarType Scalar => Innermost(Type) as ScalarType ?? throw new InvalidOperationException(Path);

    /// <summary>Such as <c>i16[3]</c> or <c>char[2][8]</c>.</summary>
    public string TypeName
    {
        get
        {
            var ranks = "";
            for (var type = Type; type is ArrayType array; type = array.Element) ranks += Invariant($"[{array.Count}]");
            return Scalar.Kind == FieldKind.Text ? $"{Scalar}".Insert("char".Length, ranks) : $"{Scalar}{ranks}";
        }
    }

    public string TypeWithEnum => Scalar.Enum is { } names ? $"{TypeName} enum {names.Name}".TrimEnd() : TypeName;

    public static List<LayoutRow> Of(StructType type) => [.. Rows(Slot.Unfold(type).Root)];

    /// <summary>Each struct once, under its tag if it has one, with every name that it has.</summary>
    public static IEnumerable<(StructType Type, List<string> Names)> Structs(FirmwareHeader header) => header.Structs
        .GroupBy(named => (object)named.Value, ReferenceEqualityComparer.Instance)
        .Select(group => (group.First().Value, group.Select(named => named.Key).ToList()));

    private static IEnumerable<LayoutRow> Rows(Slot slot) => Innermost(slot.Type) is ScalarType
        ? [new LayoutRow(slot.Path, slot.BitOffset, slot.Type)]
        : slot.Parts.SelectMany(Rows);

    private static FieldType Innermost(FieldType type) => type is ArrayType array ? Innermost(array.Element) : type;
}
