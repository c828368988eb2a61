namespace Capsule.Protocol;

/// <summary>
/// Generates <see cref="ISenax{TSelf}"/> for a partial record, class or struct. An abstract one is a Rust enum, whose
/// variants are the derived types declared inside it or beside it.
/// </summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Struct | AttributeTargets.Enum, Inherited = false)]
public sealed class SenaxAttribute : Attribute
{
    /// <summary>The type's name in Rust, for the structure hash. The default is its name in C#.</summary>
    public string? Name { get; set; }

    /// <summary>The default is named, or unit for a type without fields.</summary>
    public SenaxForm Form { get; set; }

    /// <summary>The structure hash of pack mode, in place of the one computed from the names and types.</summary>
    public ulong Hash { get; set; }

    /// <summary>Makes the type an <see cref="IPacket{TSelf}"/> with this frame id.</summary>
    public byte PacketId { get; set; }

    /// <summary>The mode of the packet's payload.</summary>
    public SenaxMode Mode { get; set; }

    /// <summary>The version of the packet's payload.</summary>
    public SenaxVersion Version { get; set; }
}

/// <summary>Options for one field of a <see cref="SenaxAttribute"/> type.</summary>
[AttributeUsage(AttributeTargets.Parameter | AttributeTargets.Property | AttributeTargets.Field)]
public sealed class SenaxFieldAttribute : Attribute
{
    /// <summary>The field's id, in place of the CRC of its name. It cannot be 0.</summary>
    public ulong Id { get; set; }

    /// <summary>The field's name as Rust declares it. The default is its C# name in snake case.</summary>
    public string? Name { get; set; }

    /// <summary>The name that the id is computed from. The structure hash ignores it.</summary>
    public string? Rename { get; set; }

    /// <summary>
    /// The type as the Rust source spells it, for the structure hash. Each <c>[T; N]</c> in it fixes the length of the
    /// collection in that place. Text with a line feed in it is hashed exactly as given.
    /// </summary>
    public string? RustType { get; set; }

    /// <summary>Makes a collection a fixed array of this length.</summary>
    public int Length { get; set; }

    /// <summary>An absent field reads as its type's default.</summary>
    public bool Default { get; set; }

    /// <summary>A default value is not written, and an absent field reads as the default.</summary>
    public bool SkipDefault { get; set; }

    /// <summary>The field is never written in encode mode.</summary>
    public bool SkipEncode { get; set; }

    /// <summary>The field always reads as its type's default in encode mode.</summary>
    public bool SkipDecode { get; set; }
}

/// <summary>
/// Options for one variant: a type derived from a <see cref="SenaxAttribute"/> type, or an enum member.
/// </summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Field, Inherited = false)]
public sealed class SenaxVariantAttribute : Attribute
{
    /// <summary>The variant's id, in place of the CRC of its name. It cannot be 0.</summary>
    public ulong Id { get; set; }

    /// <summary>The variant's name as Rust declares it. The default is its name in C#.</summary>
    public string? Name { get; set; }

    /// <summary>The name that the id is computed from. The structure hash ignores it.</summary>
    public string? Rename { get; set; }

    /// <summary>The default is named, or unit for a variant without fields.</summary>
    public SenaxForm Form { get; set; }

    /// <summary>This variant, with default fields, is the enum's default value.</summary>
    public bool Default { get; set; }
}
