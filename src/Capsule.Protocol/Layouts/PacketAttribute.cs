namespace Capsule.Protocol;

/// <summary>
/// Gives a partial struct, record or class <c>TryRead</c> and <c>Write</c> for a C layout. Its fields and
/// auto-properties lie packed, in the order of their declaration. With an id, it implements
/// <see cref="IPacket{TSelf}"/>.
/// </summary>
[AttributeUsage(AttributeTargets.Struct | AttributeTargets.Class, Inherited = false)]
public sealed class PacketAttribute : Attribute
{
    /// <summary>A layout with no id, such as a part of other packets.</summary>
    public PacketAttribute()
    {
    }

    /// <summary>A packet that frames of this id carry.</summary>
    public PacketAttribute(byte id) => Id = id;

    /// <summary>The id of its frames, if it has one.</summary>
    public byte? Id { get; }

    /// <summary>The size in bytes, where padding follows the last field.</summary>
    public int Size { get; set; }

    /// <summary>
    /// Whether the highest byte, and the highest bits, come first. It holds for all nested types too.
    /// </summary>
    public bool BigEndian { get; set; }
}

/// <summary>Makes an integer, enum or bool a bit-field, which starts at the bit after the member before it.</summary>
/// <param name="width">From 1 to the width of the member's type.</param>
[AttributeUsage(AttributeTargets.Field | AttributeTargets.Property | AttributeTargets.Parameter)]
public sealed class BitsAttribute(int width) : Attribute
{
    /// <summary>The number of bits.</summary>
    public int Width => width;
}

/// <summary>Places a member: after padding, or over another as in a union. Later members follow on from it.</summary>
/// <param name="bytes">Whole bytes from the start of the type that declares it.</param>
/// <param name="bits">Further bits, for a bit-field.</param>
[AttributeUsage(AttributeTargets.Field | AttributeTargets.Property | AttributeTargets.Parameter)]
public sealed class OffsetAttribute(int bytes, int bits = 0) : Attribute
{
    /// <summary>Whole bytes from the start.</summary>
    public int Bytes => bytes;

    /// <summary>Further bits.</summary>
    public int Bits => bits;
}

/// <summary>The fixed length of a string, as <c>char[N]</c>, or of a <c>T[]</c>. Reading either allocates it.</summary>
/// <param name="counts">One for each rank, outermost first; a string's bytes come last.</param>
[AttributeUsage(AttributeTargets.Field | AttributeTargets.Property | AttributeTargets.Parameter)]
public sealed class CountAttribute(params int[] counts) : Attribute
{
    /// <summary>The lengths, outermost first.</summary>
    public IReadOnlyList<int> Counts => counts;
}
