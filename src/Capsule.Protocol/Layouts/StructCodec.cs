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
        if (size < 0 || size > MaxPayload)
            throw new DefinitionException(
                $"'{format.Shape.Name}' takes {size} bytes, and a frame carries at most {MaxPayload}");
        _rest = Root.Parts is [.., { Type: ArrayType { Count: null } or ScalarType { Bits: 0 } } last] ? last : null;
        foreach (var leaf in Leaves)
        {
            var isInRest = _rest is not null && leaf.Member == _rest.Member;
            if (leaf.IsOptional || leaf is { IsList: true, Scalar.Bits: 0 })
                throw new DefinitionException(
                    $"'{leaf.Path}' is optional or a list of texts, which needs a codec such as senax");
            if ((leaf == _rest || !leaf.Scalar!.IsNumeric) && leaf.BitOffset % 8 is > 0 and var used)
                throw new DefinitionException(
                    $"'{leaf.Path}' must start at a whole byte; put \"u{8 - used} spare\" before it");
            if (leaf.Type.Width() == 0 && !isInRest)
                throw new DefinitionException($"'{leaf.Path}' takes the rest of the payload, so it must stand last");
            var (start, room) = isInRest ? (size * 8, leaf.Stride) : (0, size * 8);
            if (leaf.BitOffset < start || leaf.BitOffset - start > room - leaf.Scalar!.Bits)
                throw new DefinitionException($"'{leaf.Path}' lies outside the {size} bytes of its struct");
        }

        Length = new LengthRange(size, _rest is null ? size : MaxPayload);
    }

    public override LengthRange Length { get; }

    public override bool Accepts(ReadOnlySpan<byte> payload, out string reason)
    {
        // Fewer than eight bits after the last element are padding.
        var over = _rest is { Stride: > 0 } ? (payload.Length - Length.Min) * 8 % _rest.Stride : 0;
        reason = over < 8 ? "" : $"'{_rest!.Path}' ends in the middle of a {_rest.Scalar?.ToString() ?? "struct"}";
        return over < 8;
    }

    public override FieldValue Read(ReadOnlySpan<byte> payload, Slot leaf)
    {
        if (!Length.Allows(payload.Length)) return default;

        var type = leaf.Scalar!;
        if (!leaf.IsList) return Read(payload, type, leaf.BitOffset);

        var items = new FieldValue[(payload.Length - Length.Min) * 8 / leaf.Stride];
        for (var i = 0; i < items.Length; i++) items[i] = Read(payload, type, leaf.BitOffset + (i * leaf.Stride));
        return new FieldValue(items);
    }

    public override byte[] Write(FieldValue[] leaves)
    {
        if (_rest is { IsListOfStructs: true })
            throw new DefinitionException($"'{_rest.Path}' is a list of structs, which can be received but not sent");

        var rest = _rest is null ? default : leaves[_rest.Index];
        var restLength = rest.Items is { } list
            ? ((list.Length * (long)_rest!.Scalar!.Bits) + 7) / 8
            : BytesOf(rest).Length;
        if (restLength > LengthRange.Limit)
            throw new DefinitionException($"'{_rest!.Path}' is too long: a frame carries at most {MaxPayload} bytes");

        var payload = new byte[Length.Min + restLength];
        foreach (var leaf in Leaves.Where(leaf => !leaves[leaf.Index].IsAbsent))
        {
            var (type, offset) = (leaf.Scalar!, leaf.BitOffset);
            foreach (var value in leaves[leaf.Index].Items ?? [leaves[leaf.Index]])
            {
                if (type.IsNumeric) Bits.Write(payload, offset, type.Bits, Format.BigEndian, BitsOf(type, value));
                else BytesOf(value).CopyTo(payload, offset / 8);
                offset += type.Bits;
            }
        }

        return payload;
    }

    private FieldValue Read(ReadOnlySpan<byte> payload, ScalarType type, int offset)
    {
        if (!type.IsNumeric)
        {
            var bytes = type.Bits == 0 ? payload[Length.Min..] : payload.Slice(offset / 8, type.Bits / 8);
            return type.Kind == FieldKind.Bytes ? new(bytes.ToArray()) : new(PayloadText.Read(bytes));
        }

        var bits = Bits.Read(payload, offset, type.Bits, Format.BigEndian);
        return new FieldValue(type.Kind switch
        {
            FieldKind.Signed => Number.Of((long)bits << (64 - type.Bits) >> (64 - type.Bits)),
            FieldKind.Bool => Number.Of(bits != 0),
            FieldKind.Float when type.Bits == 32 => Number.Of(BitConverter.UInt32BitsToSingle((uint)bits)),
            FieldKind.Float => Number.Of(BitConverter.UInt64BitsToDouble(bits)),
            _ => Number.Of(bits),
        });
    }

    private static byte[] BytesOf(FieldValue value) => value.Bytes ?? Encoding.UTF8.GetBytes(value.Text ?? "");

    private static ulong BitsOf(ScalarType type, FieldValue value) =>
        type.Kind != FieldKind.Float ? (ulong)value.Number.Integer
        : type.Bits == 32 ? BitConverter.SingleToUInt32Bits((float)value.Number.Real)
        : BitConverter.DoubleToUInt64Bits(value.Number.Real);
}
