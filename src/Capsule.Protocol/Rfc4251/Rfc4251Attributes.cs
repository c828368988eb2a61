namespace Capsule.Protocol;

/// <summary>
/// Generates <see cref="IRfc4251{TSelf}"/> for a partial record, class or struct: its fields in order.
/// </summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Struct, Inherited = false)]
public sealed class Rfc4251Attribute : Attribute
{
    /// <summary>Makes the type an <see cref="IPacket{TSelf}"/> with this frame id.</summary>
    public byte PacketId { get; set; }
}

/// <summary>Options for one field of an <see cref="Rfc4251Attribute"/> type.</summary>
[AttributeUsage(AttributeTargets.Parameter | AttributeTargets.Property | AttributeTargets.Field)]
public sealed class Rfc4251FieldAttribute : Attribute
{
    /// <summary>Makes bytes a <c>byte[n]</c> of this length, which has no prefix.</summary>
    public int Length { get; set; }

    /// <summary>Makes a list of strings a <c>name-list</c>.</summary>
    public bool NameList { get; set; }

    /// <summary>Puts the field's encoded length before it.</summary>
    public bool Prefixed { get; set; }
}

/// <summary>The label of an enum member, in place of its name.</summary>
/// <param name="label">At most 48 bytes of UTF-8.</param>
[AttributeUsage(AttributeTargets.Field)]
public sealed class Rfc4251LabelAttribute(string label) : Attribute
{
    /// <summary>The label.</summary>
    public string Label { get; } = label;
}
