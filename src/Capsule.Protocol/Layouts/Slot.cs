namespace Capsule.Protocol;

/// <summary>
/// One place in a payload: a struct or array with its parts, or a leaf that holds a value. A list of varying length is
/// a single leaf.
/// </summary>
internal sealed class Slot
{
    public const int MaxCount = 8192;

    private Slot(string name, string path, FieldType type) => (Name, Path, Type) = (name, path, type);

    /// <summary>The member's name; empty for an element of an array.</summary>
    public string Name { get; }

    /// <summary>The name from the top: <c>wind.speed</c>, <c>load[1]</c>.</summary>
    public string Path { get; }

    public FieldType Type { get; }

    /// <summary>A leaf's type, or that of a list's elements. Null for structs and fixed arrays.</summary>
    public ScalarType? Scalar => Type as ScalarType ?? (IsList ? (ScalarType)((ArrayType)Type).Element : null);

    public bool IsList => Type is ArrayType { Count: null, Element: ScalarType };

    /// <summary>Whether it is a list of any length whose one part stands for every element.</summary>
    public bool IsListOfStructs => Type is ArrayType { Count: null, Element: not ScalarType };

    /// <summary>For a list, or a leaf in a list of structs: the bits from one element to the next.</summary>
    public int Stride { get; private init; }

    public bool IsOptional { get; private init; }

    public int BitOffset { get; private init; }

    /// <summary>The index of the top-level member that holds it.</summary>
    public int Member { get; private init; }

    /// <summary>Its index in its array, or -1.</summary>
    public int Element { get; private init; }

    /// <summary>A leaf's index among the leaves.</summary>
    public int Index { get; private init; }

    public IReadOnlyList<Slot> Parts { get; private set; } = [];

    /// <summary>Stands for a field that has no place in the payload.</summary>
    public static Slot Derived(string name, int index) =>
        new(name, name, new ScalarType(FieldKind.Float, 64)) { Index = index };

    /// <summary>Unfolds a struct, checking what a definition read from a file cannot be trusted to keep to.</summary>
    public static (Slot Root, List<Slot> Leaves) Unfold(StructType type)
    {
        var leaves = new List<Slot>();
        var (count, stride) = (0, 0);
        return (Add("", "", type, 0, -1, -1, false), leaves);

        Slot Add(string name, string path, FieldType type, int offset, int member, int element, bool optional)
        {
            if (++count > MaxCount) throw TooMany();
            if (stride > 0 && type.Width() == 0)
                throw new DefinitionException($"field '{path}' has no length, and so cannot lie in a list");

            var slot = new Slot(name, path, stride > 0 && type is ScalarType ? new ArrayType(type) : type)
            {
                Stride = stride == 0 && type is ArrayType { Count: null } list ? list.Element.Width() : stride,
                BitOffset = offset,
                Member = member,
                Element = element,
                IsOptional = optional,
                Index = leaves.Count,
            };
            switch (type)
            {
                case StructType parent when parent.Members.DistinctBy(m => m.Name).Count() == parent.Members.Count:
                    slot.Parts = [.. parent.Members.Select((m, i) => Add(
                        m.Name, path == "" ? m.Name : $"{path}.{m.Name}", m.Type, offset + m.BitOffset,
                        member < 0 ? i : member, -1, optional || m.IsOptional))];
                    break;
                case ArrayType { Count: > MaxCount }:
                    throw TooMany();
                case ArrayType { Count: >= 0 } array:
                    slot.Parts = [.. Enumerable.Range(0, array.Count.Value).Select(i => Add(
                        "", $"{path}[{i}]", array.Element, offset + (i * array.Element.Width()), member, i, optional))];
                    break;
                case ArrayType { Count: null, Element: not ScalarType and var each } when slot.Stride > 0:
                    stride = slot.Stride;
                    slot.Parts = [Add("", path, each, offset, member, -1, optional)];
                    stride = 0;
                    break;
                case ScalarType or ArrayType { Count: null, Element: ScalarType } when IsValid(slot.Scalar!):
                    leaves.Add(slot);
                    break;
                default:
                    throw new DefinitionException($"field '{path}' has a type that no payload can hold");
            }

            return slot;
        }
    }

    public static DefinitionException TooMany() => new(
        $"the layout has more than {MaxCount} fields; take a long run as a last \"TYPE[] name\" or \"bytes name\"");

    public IEnumerable<Slot> SelfAndParts() => Parts.SelectMany(part => part.SelfAndParts()).Prepend(this);

    public bool Overlaps(Slot other) =>
        BitOffset < other.BitOffset + other.Type.Width() && other.BitOffset < BitOffset + Type.Width();

    private static bool IsValid(ScalarType type) => type.Kind switch
    {
        FieldKind.Float => type.Bits is 32 or 64,
        FieldKind.Text or FieldKind.Bytes => type.Bits is >= 0 and <= LengthRange.Limit * 8 && type.Bits % 8 == 0,
        _ => type.Bits is >= 1 and <= 64,
    };
}
