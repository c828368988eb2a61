using Capsule.Protocol;

namespace Capsule.Headers;

/// <summary>
/// Writes what a worker and its parent tell each other, for <see cref="MessageReader"/>. Both are the same build, so
/// the format needs no version.
/// </summary>
internal sealed class MessageWriter(Stream stream)
    : BinaryWriter(stream, System.Text.Encoding.UTF8, leaveOpen: true)
{
    // Structs and enums are written once, and by their number after that. All names of one struct stay one object.
    private readonly Dictionary<object, int> _written = new(ReferenceEqualityComparer.Instance);

    public void Write(HeaderOptions options)
    {
        WriteAll(options.Files, Write);
        Write(options.Target);
        WriteAll(options.Defines, Write);
        WriteAll(options.IncludeDirectories, Write);
    }

    public void Write(DefinitionException refusal)
    {
        Write(false);
        Write(refusal.Message);
        Write(refusal.Setting ?? "");
    }

    public void Write(FirmwareHeader header)
    {
        Write(true);
        WriteAll(header.Warnings, Write);
        Write(header.BigEndian);
        WriteNamed(header.Constants.Values, WriteNumber);
        WriteNamed(header.Constants.Refusals, Write);
        WriteNamed(header.DeclaredConstants, WriteNumber);
        WriteNamed(header.Structs, WriteStruct);
        WriteNamed(header.Enums, WriteEnum);
        WriteNamed(header.Refusals, Write);
        WriteNamed(header.Cautions, Write);
    }

    private void WriteType(FieldType type)
    {
        Write(type.GetType().Name);
        switch (type)
        {
            case ScalarType scalar:
                Write((int)scalar.Kind);
                Write(scalar.Bits);
                Write(scalar.Enum is not null);
                if (scalar.Enum is not null) WriteEnum(scalar.Enum);
                break;
            case ArrayType array:
                WriteType(array.Element);
                Write(array.Count ?? -1);
                break;
            default:
                WriteStruct((StructType)type);
                break;
        }
    }

    private void WriteStruct(StructType type) => WriteOnce(type, () =>
    {
        Write(type.Name);
        Write(type.Size);
        WriteAll(type.Members, member =>
        {
            Write(member.Name);
            WriteType(member.Type);
            Write(member.BitOffset);
        });
    });

    private void WriteEnum(EnumType type) => WriteOnce(type, () =>
    {
        Write(type.Name);
        WriteAll(type.Members, member =>
        {
            Write(member.Name);
            WriteNumber(Number.Of(member.Value));
        });
        Write(type.Bits);
        Write(type.IsSigned);
    });

    private void WriteNumber(Number number)
    {
        Write((byte)number.Kind);
        Write(number.IsInteger ? (long)number.Integer : BitConverter.DoubleToInt64Bits(number.Real));
    }

    private void WriteOnce(object value, Action write)
    {
        var isNew = _written.TryAdd(value, _written.Count);
        Write(_written[value]);
        if (isNew) write();
    }

    private void WriteNamed<T>(IReadOnlyDictionary<string, T> values, Action<T> write) => WriteAll(values, pair =>
    {
        Write(pair.Key);
        write(pair.Value);
    });

    private void WriteAll<T>(IReadOnlyCollection<T> items, Action<T> write)
    {
        Write(items.Count);
        foreach (var item in items) write(item);
    }
}
