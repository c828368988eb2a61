using System.Buffers;
using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Capsule.Protocol;

/// <summary>
/// Writes RFC 4251 values into a span or a buffer. When a span is full it only counts, so <see cref="Length"/> always
/// tells the room that the values need.
/// </summary>
/// <param name="destination">Where to write. It may be empty, to measure.</param>
public ref struct Rfc4251Writer(Span<byte> destination)
{
    private readonly IBufferWriter<byte>? _buffer;
    private CountingWriter _output = new(destination);
    private int _depth;

    /// <summary>Appends each value to a buffer as it is written.</summary>
    [OverloadResolutionPriority(-1)]
    public Rfc4251Writer(IBufferWriter<byte> buffer)
        : this(Span<byte>.Empty) => _buffer = buffer ?? throw new ArgumentNullException(nameof(buffer));

    /// <summary>The length of the values so far. If it exceeds the span's, the span's content is of no use.</summary>
    public readonly int Length => _output.Length;

    /// <summary>Writes a value of an RFC 4251 type.</summary>
    /// <exception cref="ArgumentException">The value is null, nested too deeply, or holds itself.</exception>
    public void Write<T>(T value)
        where T : IRfc4251<T>
    {
        if (value is null) throw new ArgumentNullException(nameof(value));
        if (++_depth > Rfc4251Reader.MaxDepth)
            throw new ArgumentException($"The value holds itself, or nests over {Rfc4251Reader.MaxDepth} levels.");
        value.Encode(ref this);
        _depth--;
    }

    /// <summary>Writes a <c>boolean</c>.</summary>
    public void WriteBoolean(bool value) => WriteInteger(value ? (byte)1 : (byte)0);

    /// <summary>
    /// Writes a <c>byte</c>, <c>uint32</c>, <c>uint64</c> or other integer, big-endian at its own width.
    /// </summary>
    public void WriteInteger<T>(T value)
        where T : IBinaryInteger<T>, IMinMaxValue<T>
    {
        value.TryWriteBigEndian(Reserve(value.GetByteCount()), out var length);
        _buffer?.Advance(length);
    }

    /// <summary>Writes four big-endian bytes of IEEE 754, which the RFC does not define.</summary>
    public void WriteSingle(float value) => WriteInteger(BitConverter.SingleToUInt32Bits(value));

    /// <summary>Writes eight big-endian bytes of IEEE 754, which the RFC does not define.</summary>
    public void WriteDouble(double value) => WriteInteger(BitConverter.DoubleToUInt64Bits(value));

    /// <summary>Writes a length as a <c>uint32</c>.</summary>
    /// <exception cref="Rfc4251Exception">It does not fit.</exception>
    public void WriteLength(long length) => WriteInteger(length is >= 0 and <= uint.MaxValue
        ? (uint)length
        : throw new Rfc4251Exception(Rfc4251Error.Overflow, "A length must fit in a uint32."));

    /// <summary>Writes text or a label as a UTF-8 <c>string</c>.</summary>
    /// <exception cref="ArgumentException">The text is null or has a lone surrogate.</exception>
    public void WriteString(string value)
    {
        var length = CountingWriter.Utf8.GetByteCount(value);
        WriteLength(length);
        CountingWriter.Utf8.TryGetBytes(value, Reserve(length), out _);
        _buffer?.Advance(length);
    }

    /// <summary>Writes bytes as a <c>string</c>.</summary>
    public void WriteBytes(scoped ReadOnlySpan<byte> value)
    {
        WriteLength(value.Length);
        Append(value);
    }

    /// <summary>Writes a <c>byte[n]</c>: the bytes alone.</summary>
    /// <exception cref="ArgumentException">There are not <paramref name="length"/> bytes.</exception>
    public void WriteFixedBytes(scoped ReadOnlySpan<byte> value, int length) => Append(value.Length == length
        ? value
        : throw new ArgumentException($"A byte[{length}] was given {value.Length} bytes.", nameof(value)));

    /// <summary>Writes a <c>byte[n]</c> after its length, as version 0.2.0 of the ssh-encoding crate does.</summary>
    public void WritePrefixedFixedBytes(scoped ReadOnlySpan<byte> value, int length)
    {
        WriteLength(length);
        WriteFixedBytes(value, length);
    }

    /// <summary>Writes an <c>mpint</c>.</summary>
    public void WriteMpint(BigInteger value)
    {
        var length = value.IsZero ? 0 : value.GetByteCount();
        WriteLength(length);
        value.TryWriteBytes(Reserve(length), out _, isBigEndian: true);
        _buffer?.Advance(length);
    }

    /// <summary>Writes a <c>name-list</c>: one string of names joined by commas.</summary>
    /// <exception cref="Rfc4251Exception">A name is empty, is not ASCII, or has a comma or a NUL.</exception>
    public void WriteNameList(IEnumerable<string> names) => WriteString(string.Join(',', names.Select(name =>
        Rfc4251Reader.IsName(name)
            ? name
            : throw new Rfc4251Exception(Rfc4251Error.InvalidName, Rfc4251Reader.NameRule))));

    /// <summary>Writes a string list: its byte count, then each item as a <c>string</c>.</summary>
    public void WriteStringList(IEnumerable<string> items) =>
        WriteList(items, static (ref writer, item) => writer.WriteString(item));

    /// <summary>Writes a list: its byte count, then its items.</summary>
    public void WriteList<T>(IEnumerable<T> items, Rfc4251Write<T> write) =>
        WritePrefixed((items, write), static (ref writer, list) =>
        {
            foreach (var item in list.items)
            {
                var start = writer.Length;
                list.write(ref writer, item);
                if (writer.Length == start) throw new ArgumentException("A list's items must take at least one byte.");
            }
        });

    /// <summary>Writes a value's encoded length, then the value.</summary>
    public void WritePrefixed<T>(T value)
        where T : IRfc4251<T> => WritePrefixed(value, static (ref writer, inner) => writer.Write(inner));

    /// <summary>Writes the length of what <paramref name="write"/> writes, then that.</summary>
    public void WritePrefixed<T>(T value, Rfc4251Write<T> write)
    {
        if (_buffer is not null)
        {
            // A buffer cannot go back to fill in the length.
            var content = new ArrayBufferWriter<byte>();
            var inner = new Rfc4251Writer(content) { _depth = _depth };
            write(ref inner, value);
            WriteBytes(content.WrittenSpan);
            return;
        }

        var prefix = _output.Reserve(sizeof(uint));
        var start = Length;
        write(ref this, value);
        BinaryPrimitives.TryWriteInt32BigEndian(prefix, Length - start);
    }

    private void Append(scoped ReadOnlySpan<byte> bytes)
    {
        _output.Write(bytes);
        _buffer?.Write(bytes);
    }

    // Empty if a span is full. A buffer must then be advanced.
    private Span<byte> Reserve(int count) =>
        _output.Reserve(count) is var room && _buffer is null ? room : _buffer.GetSpan(count)[..count];
}
