using System.Buffers.Binary;
using System.Text;

namespace Capsule.Actors.Recording.Mcap;

/// <summary>
/// Reads a record's fields. Past the end, every field is empty or zero and <see cref="IsCut"/> is set.
/// </summary>
internal struct RecordFields(ReadOnlyMemory<byte> bytes)
{
    public ReadOnlyMemory<byte> Rest { get; private set; } = bytes;

    public bool IsCut { get; private set; }

    public byte U8() => Take(1).Span is [var value] ? value : default;

    public ushort U16() => BinaryPrimitives.TryReadUInt16LittleEndian(Take(2).Span, out var value) ? value : default;

    public uint U32() => BinaryPrimitives.TryReadUInt32LittleEndian(Take(4).Span, out var value) ? value : default;

    public ulong U64() => BinaryPrimitives.TryReadUInt64LittleEndian(Take(8).Span, out var value) ? value : default;

    public string Text() => Encoding.UTF8.GetString(Take(U32()).Span);

    public ReadOnlyMemory<byte> Take(ulong count)
    {
        if (count > (ulong)Rest.Length)
        {
            (Rest, IsCut) = (default, true);
            return default;
        }

        var taken = Rest[..(int)count];
        Rest = Rest[(int)count..];
        return taken;
    }
}
