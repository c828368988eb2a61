using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;

namespace Capsule.Protocol;

/// <summary>
/// Writes one senax message into a span. When the span is full it only counts, so <see cref="Length"/> always tells
/// the room that the message needs.
/// </summary>
public ref partial struct SenaxWriter
{
    private readonly SenaxFormat _format;
    private CountingWriter _output;
    private int _depth;

    /// <summary>Starts a message, with its magic if the version has one.</summary>
    public SenaxWriter(Span<byte> destination, SenaxFormat format = default)
    {
        _format = format;
        _output = new(destination);
        IsPacked = format.Mode == SenaxMode.Pack;
        if (format.IsCurrent) _output.Write(IsPacked ? SenaxTag.PackMagic : SenaxTag.EncodeMagic);
    }

    /// <summary>The length of the message so far. If it exceeds the span's, the span's content is of no use.</summary>
    public readonly int Length => _output.Length;

    /// <summary>Whether the next value is packed, so that a struct writes all its fields and no ids.</summary>
    public bool IsPacked { readonly get; private set; }

    /// <summary>Writes a value of a senax type.</summary>
    /// <exception cref="ArgumentException">The value is null, nested too deeply, or holds itself.</exception>
    public void Write<T>(T value)
        where T : ISenax<T>
    {
        if (value is null) throw new ArgumentNullException(nameof(value));
        Enter();
        value.WriteSenax(ref this);
        _depth--;
    }

    /// <summary>Writes a <c>bool</c>.</summary>
    public void WriteBoolean(bool value) => _output.Write(value ? (byte)1 : (byte)0);

    /// <summary>Writes an integer of 8 to 128 bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WriteInteger<T>(T value)
        where T : IBinaryInteger<T>, IMinMaxValue<T>
    {
        if (Unsafe.SizeOf<T>() == 1 && IsPacked && !_format.IsOldest)
        {
            _output.Write(byte.CreateTruncating(value));
            return;
        }

        if (T.IsNegative(value))
        {
            _output.Write(SenaxTag.Negative);
            value = ~value;
        }

        if (Unsafe.SizeOf<T>() > 8 && UInt128.CreateTruncating(value) > ulong.MaxValue)
            WriteWide(SenaxTag.U128, UInt128.CreateTruncating(value));
        else
            WriteUnsigned(ulong.CreateTruncating(value));
    }

    /// <summary>Writes an <c>f32</c>.</summary>
    public void WriteSingle(float value)
    {
        if (!IsPacked && _format.IsCurrent) WriteFloatText(value);
        else if (WriteFloatTag(SenaxTag.F32, value == 0))
            BinaryPrimitives.TryWriteSingleLittleEndian(_output.Reserve(4), value);
    }

    /// <summary>Writes an <c>f64</c>.</summary>
    public void WriteDouble(double value)
    {
        if (!IsPacked && _format.IsCurrent) WriteFloatText(value);
        else if (WriteFloatTag(SenaxTag.F64, value == 0))
            BinaryPrimitives.TryWriteDoubleLittleEndian(_output.Reserve(8), value);
    }

    /// <summary>Writes a <c>char</c>.</summary>
    public void WriteRune(Rune value)
    {
        if (_format.IsOldest) throw NotInVersion("char");
        WriteUnsigned((uint)value.Value);
    }

    /// <summary>Writes a <c>String</c>.</summary>
    /// <exception cref="ArgumentException">The text is null or has a lone surrogate.</exception>
    public void WriteString(string value)
    {
        var length = CountingWriter.Utf8.GetByteCount(value);
        WriteCounted(SenaxTag.ShortString, SenaxTag.LongString, length);
        _output.Write(value, length);
    }

    /// <summary>Writes <c>Bytes</c>.</summary>
    public void WriteBytes(scoped ReadOnlySpan<byte> value)
    {
        _output.Write(SenaxTag.Binary);
        WriteUnsigned((uint)value.Length);
        _output.Write(value);
    }

    private void WriteUnsigned(ulong value)
    {
        switch (value)
        {
            case < 128:
                _output.Write((byte)value);
                break;
            case < 384:
                _output.Write(SenaxTag.U8);
                _output.Write((byte)(value - 128));
                break;
            case <= ushort.MaxValue:
                _output.Write(SenaxTag.U16);
                BinaryPrimitives.TryWriteUInt16LittleEndian(_output.Reserve(2), (ushort)value);
                break;
            case <= uint.MaxValue:
                _output.Write(SenaxTag.U32);
                BinaryPrimitives.TryWriteUInt32LittleEndian(_output.Reserve(4), (uint)value);
                break;
            default:
                _output.Write(SenaxTag.U64);
                BinaryPrimitives.TryWriteUInt64LittleEndian(_output.Reserve(8), value);
                break;
        }
    }

    private void WriteWide(byte tag, UInt128 value)
    {
        _output.Write(tag);
        BinaryPrimitives.TryWriteUInt128LittleEndian(_output.Reserve(16), value);
    }

    /// <summary>Returns whether the number's bytes must follow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool WriteFloatTag(byte tag, bool isZero)
    {
        if (IsPacked && !_format.IsCurrent) return true;
        var omitted = IsPacked && isZero;
        _output.Write(omitted ? SenaxTag.None : tag);
        return !omitted;
    }

    private void WriteFloatText<T>(T value)
        where T : struct, IBinaryFloatingPointIeee754<T>
    {
        Span<byte> text = stackalloc byte[SenaxFloatText.MaxLength];
        WriteUtf8(text[..SenaxFloatText.Format(value, text)]);
    }

    private void WriteUtf8(scoped ReadOnlySpan<byte> text)
    {
        WriteCounted(SenaxTag.ShortString, SenaxTag.LongString, text.Length);
        _output.Write(text);
    }

    /// <summary>Short tags hold the count, and run up to the long tag.</summary>
    private void WriteCounted(byte shortTag, byte longTag, int count)
    {
        var isShort = count < longTag - shortTag;
        _output.Write(isShort ? (byte)(shortTag + count) : longTag);
        if (!isShort) WriteUnsigned((uint)count);
    }

    private void Enter()
    {
        if (++_depth > SenaxReader.MaxDepth)
            throw new ArgumentException($"The value holds itself, or nests over {SenaxReader.MaxDepth} levels.");
    }

    private readonly NotSupportedException NotInVersion(string type) =>
        new($"senax {_format.Version} has no {type}. Use another type or a later version.");
}
