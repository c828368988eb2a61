using System.Text.Json.Serialization;

namespace Capsule.Protocol;

internal enum FieldKind { Unsigned, Signed, Float, Bool, Text, Bytes }

/// <summary>The shape of a field, whether it comes from a header, a layout list or a C# type.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "is")]
[JsonDerivedType(typeof(ScalarType), "scalar")]
[JsonDerivedType(typeof(ArrayType), "array")]
[JsonDerivedType(typeof(StructType), "struct")]
internal abstract record FieldType
{
    /// <summary>The bits that it takes in a C layout, or 0 when its length varies.</summary>
    public int Width() => this switch
    {
        ScalarType scalar => scalar.Bits,
        ArrayType array => array.Element.Width() * (array.Count ?? 0),
        _ => ((StructType)this).Size * 8,
    };
}

/// <summary>A number, or a run of text or bytes, which has any length when <paramref name="Bits"/> is 0.</summary>
internal sealed record ScalarType(FieldKind Kind, int Bits, EnumType? Enum = null) : FieldType
{
    [JsonIgnore]
    public bool IsInteger => Kind is FieldKind.Signed or FieldKind.Unsigned;

    [JsonIgnore]
    public bool IsNumeric => Kind is not (FieldKind.Text or FieldKind.Bytes);

    [JsonIgnore]
    public Int128 Min => Kind == FieldKind.Signed ? -(Int128.One << (Bits - 1)) : 0;

    [JsonIgnore]
    public Int128 Max => Kind == FieldKind.Bool ? 1 : (Int128.One << (Kind == FieldKind.Signed ? Bits - 1 : Bits)) - 1;

    /// <summary>The type as a layout list spells it.</summary>
    public override string ToString() => Kind switch
    {
        FieldKind.Unsigned => $"u{Bits}",
        FieldKind.Signed => $"i{Bits}",
        FieldKind.Float => $"f{Bits}",
        FieldKind.Bool => "bool",
        FieldKind.Text => Bits == 0 ? "string" : $"char[{Bits / 8}]",
        _ => "bytes",
    };
}

/// <summary>An array, or a list of any length when <paramref name="Count"/> is null.</summary>
internal sealed record ArrayType(FieldType Element, int? Count = null) : FieldType;

/// <summary>A struct or union of <paramref name="Size"/> bytes. Members of a union overlap.</summary>
internal sealed record StructType(string Name, int Size, IReadOnlyList<Member> Members) : FieldType;

/// <summary>A named part of a struct. <paramref name="Id"/> is a senax field id.</summary>
internal sealed record Member(
    string Name, FieldType Type, int BitOffset = 0, bool IsOptional = false, ulong? Id = null);

internal sealed record EnumMember(string Name, Int128 Value);

internal sealed record EnumType(string Name, IReadOnlyList<EnumMember> Members)
{
    /// <summary>The width of the integer that holds it in the firmware, where a header gave it.</summary>
    [JsonIgnore]
    public int Bits { get; init; }

    [JsonIgnore]
    public bool IsSigned { get; init; }

    /// <summary>The first name that has this value.</summary>
    public string? NameOf(Int128 value)
    {
        for (var i = 0; i < Members.Count; i++)
        {
            if (Members[i].Value == value) return Members[i].Name;
        }

        return null;
    }
}
