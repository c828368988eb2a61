using System.Buffers.Binary;
using System.Text;

namespace Capsule.Actors.Recording.Mcap;

/// <summary>Builds MCAP records in memory. A length is filled in when what it measures is disposed.</summary>
internal sealed class RecordBuffer
{
    private const int FirstCapacity = 1024, MostKept = 1 << 20;

    private byte[] _bytes = new byte[FirstCapacity];

    public int Length { get; private set; }

    public Span<byte> Written => _bytes.AsSpan(0, Length);

    public void Truncate(int length = 0) => Length = length;

    /// <summary>Empties it for another file. It keeps its room, unless that is large, as after a long file.</summary>
    public RecordBuffer Reset()
    {
        (_bytes, Length) = (_bytes.Length > MostKept ? new byte[FirstCapacity] : _bytes, 0);
        return this;
    }

    public Measured Record(Opcode opcode) => new(U8((byte)opcode), sizeof(ulong));

    /// <summary>Starts an array or a map.</summary>
    public Measured List() => new(this, sizeof(uint));

    public RecordBuffer U8(byte value) => Bytes([value]);

    public RecordBuffer U16(int value)
    {
        BinaryPrimitives.WriteUInt16LittleEndian(Take(sizeof(ushort)), checked((ushort)value));
        return this;
    }

    public RecordBuffer U32(uint value)
    {
        BinaryPrimitives.WriteUInt32LittleEndian(Take(sizeof(uint)), value);
        return this;
    }

    public RecordBuffer U64(ulong value)
    {
        BinaryPrimitives.WriteUInt64LittleEndian(Take(sizeof(ulong)), value);
        return this;
    }

    public RecordBuffer U64(long value) => U64(checked((ulong)value));

    public RecordBuffer Text(string value)
    {
        var length = Encoding.UTF8.GetByteCount(value);
        Encoding.UTF8.GetBytes(value, U32((uint)length).Take(length));
        return this;
    }

    public RecordBuffer Bytes(ReadOnlySpan<byte> value)
    {
        value.CopyTo(Take(value.Length));
        return this;
    }

    /// <summary>Adds room for the caller to fill.</summary>
    public Span<byte> Take(int count)
    {
        if (count > _bytes.Length - Length)
        {
            Array.Resize(ref _bytes, Math.Max(checked(Length + count), 2 * _bytes.Length));
        }

        Length += count;
        return _bytes.AsSpan(Length - count, count);
    }

    public readonly struct Measured : IDisposable
    {
        private readonly RecordBuffer _buffer;
        private readonly int _at;
        private readonly int _width;

        public Measured(RecordBuffer buffer, int width)
        {
            (_buffer, _at, _width) = (buffer, buffer.Length, width);
            buffer.Take(width).Clear();
        }

        public void Dispose() =>
            BinaryPrimitives.WriteInt32LittleEndian(_buffer.Written[_at..], _buffer.Length - _at - _width);
    }
}
