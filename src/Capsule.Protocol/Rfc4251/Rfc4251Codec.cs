namespace Capsule.Protocol;

/// <summary>Carries a layout list from settings as RFC 4251 values, back to back.</summary>
internal sealed class Rfc4251Codec : ItemCodec
{
    public Rfc4251Codec(PayloadFormat format)
        : base(format)
    {
        // Nothing in the format marks an absent value, but the payload can end before it.
        if (Members.SkipWhile(member => !member.IsOptional).FirstOrDefault(member => !member.IsOptional) is { } late)
            throw new DefinitionException(
                $"in rfc4251 only the last fields can be optional; '{late.Name}' follows one");
    }

    protected override bool TryDecode(ReadOnlySpan<byte> payload, FieldValue[] members, out string reason)
    {
        var reader = new Rfc4251Reader(payload);
        for (var i = 0; i < members.Length && !(Members[i].IsOptional && reader.Remaining == 0); i++)
        {
            members[i] = Read(ref reader, Members[i].Type);
            if (!reader.Failed) continue;
            reason = $"field '{Members[i].Name}': {reader.ErrorMessage}";
            return false;
        }

        reason = reader.Finish() ? "" : reader.ErrorMessage!;
        return !reader.Failed;
    }

    protected override byte[] Encode(FieldValue[] members)
    {
        var count = members.TakeWhile(value => !value.IsAbsent).Count();
        if (Array.FindIndex(members, count, value => !value.IsAbsent) is >= 0 and var late)
            throw new DefinitionException(
                $"give a value for {Members[count].Name}, since {Members[late].Name} follows it");

        return CountingWriter.ToPayload(room =>
        {
            var writer = new Rfc4251Writer(room);
            for (var i = 0; i < count; i++) Write(ref writer, Members[i].Type, members[i]);
            return writer.Length;
        });
    }

    private static FieldValue Read(ref Rfc4251Reader reader, FieldType type) => type switch
    {
        ArrayType array => new(ReadItems(ref reader, array)),
        ScalarType { Kind: FieldKind.Text, Bits: 0 } => new(reader.ReadString()),
        ScalarType { Kind: FieldKind.Text } text => new(PayloadText.Read(reader.ReadFixedBytes(text.Bits / 8))),
        ScalarType { Kind: FieldKind.Bytes } => new(reader.ReadBytes().ToArray()),
        ScalarType { Kind: FieldKind.Bool } => new(Number.Of(reader.ReadBoolean())),
        ScalarType { Kind: FieldKind.Float, Bits: 32 } => new(Number.Of(reader.ReadSingle())),
        ScalarType { Kind: FieldKind.Float } => new(Number.Of(reader.ReadDouble())),
        _ => new(Number.Of(ReadInteger(ref reader, (ScalarType)type))),
    };

    private static FieldValue[] ReadItems(ref Rfc4251Reader reader, ArrayType array)
    {
        if (array.Count is not { } count) return [.. reader.ReadList((ref inner) => Read(ref inner, array.Element))];
        var items = new FieldValue[count];
        for (var i = 0; i < count; i++) items[i] = Read(ref reader, array.Element);
        return items;
    }

    private static Int128 ReadInteger(ref Rfc4251Reader reader, ScalarType type)
    {
        Int128 value = 0;
        foreach (var next in reader.ReadFixedBytes(type.Bits / 8)) value = (value << 8) | next;
        return value > type.Max ? value - (Int128.One << type.Bits) : value;
    }

    private static void Write(ref Rfc4251Writer writer, FieldType type, FieldValue value)
    {
        switch (type)
        {
            case ArrayType { Count: null } list:
                writer.WriteList(value.Items!, (ref inner, item) => Write(ref inner, list.Element, item));
                break;
            case ArrayType array:
                foreach (var item in value.Items!) Write(ref writer, array.Element, item);
                break;
            case ScalarType { Kind: FieldKind.Text, Bits: 0 }:
                writer.WriteString(value.Text!);
                break;
            case ScalarType { Kind: FieldKind.Text } text:
                var room = new byte[text.Bits / 8];
                PayloadText.Write(value.Text, room, nameof(value));
                writer.WriteFixedBytes(room, room.Length);
                break;
            case ScalarType { Kind: FieldKind.Bytes }:
                writer.WriteBytes(value.Bytes);
                break;
            case ScalarType { Kind: FieldKind.Float, Bits: 32 }:
                writer.WriteSingle((float)value.Number.Real);
                break;
            case ScalarType { Kind: FieldKind.Float }:
                writer.WriteDouble(value.Number.Real);
                break;
            default:
                for (var shift = type.Width() - 8; shift >= 0; shift -= 8)
                    writer.WriteInteger((byte)(value.Number.Integer >> shift));
                break;
        }
    }
}
