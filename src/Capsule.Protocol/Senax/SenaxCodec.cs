namespace Capsule.Protocol;

/// <summary>Carries a layout list from settings as a named senax struct.</summary>
internal sealed class SenaxCodec : ItemCodec
{
    private readonly SenaxFormat _format;
    private readonly ulong[] _ids;
    private readonly ulong _hash;

    public SenaxCodec(PayloadFormat format, SenaxFormat senax)
        : base(format)
    {
        _format = senax;
        _ids = [.. Members.Select(member => member.Id ?? SenaxCrc.IdOf(member.Name))];
        _hash = senax.Mode == SenaxMode.Encode ? 0 : format.Hash ?? throw new DefinitionException(
            "senax-pack needs the struct's hash; add hash = 0, and the first mismatch will tell you the device's");
        for (var i = 0; i < _ids.Length; i++)
        {
            if (_ids[i] == 0) throw new DefinitionException($"'{Members[i].Name}' has the id 0; field ids start at 1");
            if (Array.IndexOf(_ids, _ids[i]) is var first && first < i)
                throw new DefinitionException($"'{Members[i].Name}' has the id of '{Members[first].Name}'; change one");
        }
    }

    protected override bool TryDecode(ReadOnlySpan<byte> payload, FieldValue[] members, out string reason)
    {
        var reader = new SenaxReader(payload, _format);
        reader.ReadStructHeader(SenaxForm.Named, _hash);
        var index = -1;
        if (reader.IsPacked)
        {
            while (!reader.Failed && ++index < members.Length) members[index] = ReadPacked(ref reader, Members[index]);
        }
        else
        {
            while (!reader.Failed && reader.TryReadFieldId(out var id))
            {
                index = Array.IndexOf(_ids, id);
                if (index < 0) reader.Skip();
                else members[index] = Read(ref reader, Members[index].Type);
                if (!reader.Failed) index = -1;
            }
        }

        var field = reader.Failed && index >= 0 ? $"field '{Members[index].Name}': " : "";
        for (var i = 0; i < members.Length && !reader.Failed; i++)
        {
            if (members[i].IsAbsent && !Members[i].IsOptional)
                reader.Fail($"the field '{Members[i].Name}' is missing", SenaxError.MissingRequiredField);
        }

        if (reader.Remaining > 0) reader.Fail("bytes are left over");
        reason = reader.Failed ? field + reader.ErrorMessage : "";
        return !reader.Failed;
    }

    protected override byte[] Encode(FieldValue[] members) => CountingWriter.ToPayload(room =>
    {
        var writer = new SenaxWriter(room, _format);
        writer.WriteStructHeader(SenaxForm.Named, _hash);
        for (var i = 0; i < members.Length; i++)
        {
            var (type, value) = (Members[i].Type, members[i]);
            if (writer.IsPacked && Members[i].IsOptional)
            {
                if (value.IsAbsent) writer.WriteNone();
                else writer.WriteSome(value, (ref inner, item) => Write(ref inner, type, item));
            }
            else if (!value.IsAbsent)
            {
                writer.WriteFieldId(_ids[i]);
                Write(ref writer, type, value);
            }
        }

        writer.WriteEndOfFields();
        return writer.Length;
    });

    private static FieldValue ReadPacked(ref SenaxReader reader, Member member) =>
        member.IsOptional ? ReadOption(ref reader, member.Type) : Read(ref reader, member.Type);

    private static FieldValue ReadOption(ref SenaxReader reader, FieldType type) =>
        reader.ReadOption((ref inner) => Read(ref inner, type));

    private static FieldValue Read(ref SenaxReader reader, FieldType type) => type switch
    {
        ArrayType { Count: null, Element: ScalarType { Kind: FieldKind.Unsigned, Bits: 8 } } =>
            new(Array.ConvertAll(reader.ReadByteSequence(), item => new FieldValue(Number.Of((long)item)))),
        ArrayType array => ReadItems(ref reader, array),
        ScalarType { Kind: FieldKind.Text } text => new(ReadText(ref reader, text.Bits / 8)),
        ScalarType { Kind: FieldKind.Bytes } => new(reader.ReadBytes().ToArray()),
        _ => new(ReadNumber(ref reader, (ScalarType)type)),
    };

    private static FieldValue ReadItems(ref SenaxReader reader, ArrayType array) =>
        new(reader.ReadArray((ref inner) => Read(ref inner, array.Element), array.Count));

    private static string ReadText(ref SenaxReader reader, int room)
    {
        if (room == 0) return reader.ReadString();
        var text = reader.ReadUtf8();
        if (text.Length > room) reader.Fail("the text is longer than its char[N]");
        return PayloadText.Read(text);
    }

    private static Number ReadNumber(ref SenaxReader reader, ScalarType type) => (type.Kind, type.Bits) switch
    {
        (FieldKind.Bool, _) => Number.Of(reader.ReadBoolean()),
        (FieldKind.Float, 32) => Number.Of(reader.ReadSingle()),
        (FieldKind.Float, _) => Number.Of(reader.ReadDouble()),
        (FieldKind.Signed, 8) => Number.Of((long)reader.ReadInteger<sbyte>()),
        (FieldKind.Signed, 16) => Number.Of((long)reader.ReadInteger<short>()),
        (FieldKind.Signed, 32) => Number.Of((long)reader.ReadInteger<int>()),
        (FieldKind.Signed, _) => Number.Of(reader.ReadInteger<long>()),
        (_, 8) => Number.Of((long)reader.ReadInteger<byte>()),
        (_, 16) => Number.Of((long)reader.ReadInteger<ushort>()),
        (_, 32) => Number.Of((long)reader.ReadInteger<uint>()),
        _ => Number.Of(reader.ReadInteger<ulong>()),
    };

    private static void Write(ref SenaxWriter writer, FieldType type, FieldValue value)
    {
        switch (type)
        {
            case ArrayType array:
                writer.WriteSequence(value.Items.AsSpan(), (ref inner, item) => Write(ref inner, array.Element, item));
                break;
            case ScalarType { Kind: FieldKind.Text }:
                writer.WriteString(value.Text!);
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

            // Only a packed byte has a form of its own. Every other integer is written the same at any width.
            case ScalarType { Bits: 8 } when writer.IsPacked:
                writer.WriteInteger((byte)value.Number.Integer);
                break;
            default:
                writer.WriteInteger(value.Number.Integer);
                break;
        }
    }
}
