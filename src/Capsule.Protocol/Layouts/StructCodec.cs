using System.Text;

namespace Capsule.Protocol;

/// <summary>
/// A C struct as it lies in memory: every field at a fixed bit, and perhaps a last that takes the rest.
/// </summary>
internal sealed class StructCodec : PayloadCodec
{
    private readonly Slot? _rest;

    public StructCodec(PayloadFormat format)
        : base(format)
    {
        var size = format.Shape.Size;
        if (size is < 0 or > byte.MaxValue)
            throw new DefinitionException($"'{format.Shape.Name}' takes {size} bytes, and a frame carries at most 255");
        foreach (var leaf in Leaves)
        {
            if (leaf.IsList || leaf.IsOptional)
                throw new DefinitionException(
                    $"'{leaf.Path}' is a list or optional, which needs a codec such as senax");
            if (leaf.Type.Width() == 0 && (leaf != Root.Parts[^1] || leaf.BitOffset != size * 8))
                throw new DefinitionException($"'{leaf.Path}' takes the rest of the payload, so it must stand last");
            if (leaf.BitOffset < 0 || leaf.BitOffset > (size * 8) - leaf.Type.Width())
                throw new DefinitionException($"'{leaf.Path}' lies outside the {size} bytes of its struct");
        }

        _rest = Leaves.FirstOrDefault(leaf => leaf.Type.Width() == 0);
        Length = new PayloadLength((byte)size, _rest is null ? (byte)size : byte.MaxValue);
    }

    public override PayloadLength Length { get; }

    public override bool Accepts(ReadOnlySpan<byte> payload, out string reason)
    {
        reason = "";
        return true;
    }

    public override FieldValue Read(ReadOnlySpan<byte> payload, Slot leaf)
    {
        if (!Length.Allows(payload.Length)) return default;

        var type = leaf.Scalar!;
        if (!type.IsNumeric)
        {
            var bytes = leaf == _rest ? payload[Length.Min..] : payload.Slice(leaf.BitOffset / 8, type.Bits / 8);
            return type.Kind == FieldKind.Bytes ? new(bytes.ToArray()) : new(PayloadText.Read(bytes));
        }

        var bits = Bits.Read(payload, leaf.BitOffset, type.Bits, Format.BigEndian);
        return new FieldValue(type.Kind switch
        {
            FieldKind.Signed => Number.Of((long)bits << (64 - type.Bits) >> (64 - type.Bits)),
            FieldKind.Bool => Number.Of(bits != 0),
            FieldKind.Float when type.Bits == 32 => Number.Of(BitConverter.UInt32BitsToSingle((uint)bits)),
            FieldKind.Float => Number.Of(BitConverter.UInt64BitsToDouble(bits)),
            _ => Number.Of(bits),
        });
    }

    public override byte[] Write(FieldValue[] leaves)
    {
        var payload = new byte[Length.Min + (_rest is null ? 0 : BytesOf(leaves[_rest.Index]).Length)];
        foreach (var leaf in Leaves.Where(leaf => !leaves[leaf.Index].IsAbsent))
        {
            var (type, value) = (leaf.Scalar!, leaves[leaf.Index]);
            if (type.IsNumeric) Bits.Write(payload, leaf.BitOffset, type.Bits, Format.BigEndian, BitsOf(type, value));
            else BytesOf(value).CopyTo(payload, leaf.BitOffset / 8);
        }

        return payload;
    }

    private static byte[] BytesOf(FieldValue value) => value.Bytes ?? Encoding.UTF8.GetBytes(value.Text ?? "");

    private static ulong BitsOf(ScalarType type, FieldValue value) =>
        type.Kind != FieldKind.Float ? (ulong)value.Number.Integer
        : type.Bits == 32 ? BitConverter.SingleToUInt32Bits((float)value.Number.Real)
        : BitConverter.DoubleToUInt64Bits(value.Number.Real);
}
