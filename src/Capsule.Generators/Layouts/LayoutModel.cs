namespace Capsule.Generators.Layouts;

/// <summary>A C# type as it lies in a payload.</summary>
internal abstract record Shape(string TypeName, int Bits);

/// <summary>The names are those that the description of a layout uses.</summary>
internal enum ScalarKind { Unsigned, Signed, Float, Bool }

/// <summary>A number of <paramref name="Bits"/> bits, in a C# type of <paramref name="TypeBits"/>.</summary>
internal sealed record ScalarShape(string TypeName, int Bits, int TypeBits, ScalarKind Kind, EnumNames? Enum)
    : Shape(TypeName, Bits);

internal sealed record EnumNames(string Name, EquatableArray<(string Name, string Value)> Members);

internal sealed record TextShape(int Length) : Shape("string", Length * 8);

internal sealed record ArrayShape(string TypeName, Shape Element, int Count, bool IsInline)
    : Shape(TypeName, Element.Bits * Count);

internal sealed record StructShape(string TypeName, string Name, int Size, bool IsClass, EquatableArray<Part> Parts)
    : Shape(TypeName, Size * 8);

/// <summary>A member, given to the constructor as <paramref name="Parameter"/> or else by an initialiser.</summary>
internal sealed record Part(string Name, Shape Shape, int BitOffset, string? Parameter)
{
    public bool Overlaps(Part other) =>
        BitOffset < other.BitOffset + other.Shape.Bits && other.BitOffset < BitOffset + Shape.Bits;
}

internal sealed record PacketModel(PartialType Type, byte? Id, bool BigEndian, StructShape Shape);
