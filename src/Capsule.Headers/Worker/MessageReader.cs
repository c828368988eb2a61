using Capsule.Protocol;

namespace Capsule.Headers;

/// <summary>Reads what <see cref="MessageWriter"/> writes.</summary>
internal sealed class MessageReader(Stream stream)
    : BinaryReader(stream, System.Text.Encoding.UTF8, leaveOpen: true)
{
    private readonly Dictionary<int, object> _read = [];

    public HeaderOptions ReadOptions() => new(ReadAll(ReadString))
    {
        Target = ReadString(),
        Defines = ReadAll(ReadString),
        IncludeDirectories = ReadAll(ReadString),
    };

    /// <exception cref="DefinitionException">The answer is a refusal.</exception>
    public FirmwareHeader ReadAnswer()
    {
        if (!ReadBoolean())
            throw new DefinitionException(ReadString()) { Setting = ReadString() is not "" and var key ? key : null };

        var header = new FirmwareHeader
        {
            Warnings = ReadAll(ReadString),
            BigEndian = ReadBoolean(),
            Constants = new Constants(ReadNamed([], ReadNumber)) { Refusals = ReadNamed([], ReadString) },
        };
        ReadNamed(header.DeclaredConstants, ReadNumber);
        ReadNamed(header.Structs, ReadStruct);
        ReadNamed(header.Enums, ReadEnum);
        ReadNamed(header.Refusals, ReadString);
        ReadNamed(header.Cautions, ReadString);
        return header;
    }

    private FieldType ReadType() => ReadString() switch
    {
        nameof(ScalarType) => new ScalarType((FieldKind)ReadInt32(), ReadInt32(), ReadBoolean() ? ReadEnum() : null),
        nameof(ArrayType) => new ArrayType(ReadType(), ReadInt32() is >= 0 and var count ? count : null),
        _ => ReadStruct(),
    };

    private StructType ReadStruct() => ReadOnce(() =>
        new StructType(ReadString(), ReadInt32(), ReadAll(() => new Member(ReadString(), ReadType(), ReadInt32()))));

    private EnumType ReadEnum() => ReadOnce(() =>
        new EnumType(ReadString(), ReadAll(() => new EnumMember(ReadString(), ReadNumber().Integer)))
        {
            Bits = ReadInt32(),
            IsSigned = ReadBoolean(),
        });

    private Number ReadNumber() => (NumberKind)ReadByte() switch
    {
        NumberKind.Signed => Number.Of(ReadInt64()),
        NumberKind.Unsigned => Number.Of(ReadUInt64()),
        _ => Number.Of(ReadDouble()),
    };

    private T ReadOnce<T>(Func<T> read)
        where T : class
    {
        var number = ReadInt32();
        return (T)(_read.GetValueOrDefault(number) ?? (_read[number] = read()));
    }

    private OrderedDictionary<string, T> ReadNamed<T>(OrderedDictionary<string, T> into, Func<T> read)
    {
        for (var left = ReadInt32(); left > 0; left--) into.Add(ReadString(), read());
        return into;
    }

    private List<T> ReadAll<T>(Func<T> read)
    {
        var items = new List<T>();
        for (var left = ReadInt32(); left > 0; left--) items.Add(read());
        return items;
    }
}
