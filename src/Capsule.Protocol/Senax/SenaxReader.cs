using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Unicode;

namespace Capsule.Protocol;

/// <summary>
/// Reads one senax message. Bad input never throws: the first fault is kept in <see cref="Error"/>, and every later
/// read returns a placeholder at once. Read all of a value, then look at <see cref="Failed"/>.
/// </summary>
public ref partial struct SenaxReader
{
    /// <summary>The deepest nesting of senax types, of JSON values and of skipped values.</summary>
    public const int MaxDepth = 128;

    /// <summary>
    /// Packed unit structs take no bytes, so a message may declare this many more items than it has bytes.
    /// </summary>
    private const int MaxEmptyItems = 4096;

    private readonly SenaxFormat _format;
    private readonly int _length;
    private ReadOnlySpan<byte> _rest;
    private long _itemsLeft;
    private int _depth;
    private string? _fault;
    private int _faultOffset;
    private byte _variantTag;

    /// <summary>Starts on a message, past its magic. Encode mode needs none, since old versions wrote none.</summary>
    public SenaxReader(ReadOnlySpan<byte> message, SenaxFormat format = default)
    {
        _format = format;
        _length = message.Length;
        _rest = message;
        _itemsLeft = (long)message.Length + MaxEmptyItems;
        IsPacked = format.Mode == SenaxMode.Pack;
        if (!IsPacked)
        {
            if (message.StartsWith(SenaxTag.EncodeMagic)) _rest = message[2..];
            else if (message.StartsWith(SenaxTag.PackMagic)) Fail("the message is packed, not encoded");
        }
        else if (format.IsCurrent && !Take(2).SequenceEqual(SenaxTag.PackMagic))
        {
            Fail("the message does not start with DA DA, as a packed one does");
        }
    }

    /// <summary>The first fault found.</summary>
    public SenaxError Error { readonly get; private set; }

    /// <summary>Whether a fault has been found.</summary>
    public readonly bool Failed => Error != SenaxError.None;

    /// <summary>The first fault and its place in words, or null.</summary>
    public readonly string? ErrorMessage =>
        Failed ? string.Create(CultureInfo.InvariantCulture, $"{_fault} (at byte {_faultOffset})") : null;

    /// <summary>How many bytes have not been read.</summary>
    public readonly int Remaining => _rest.Length;

    /// <summary>Whether the next value is packed, so that a struct has all its fields and no ids.</summary>
    public bool IsPacked { readonly get; private set; }

    /// <summary>Records a fault, unless there is an earlier one, and stops reading.</summary>
    public void Fail(string message, SenaxError error = SenaxError.Decode)
    {
        if (error == SenaxError.None) throw new ArgumentOutOfRangeException(nameof(error));
        if (!Failed) (Error, _fault, _faultOffset) = (error, message, _length - _rest.Length);
        _rest = default;
    }

    /// <summary>Reads a value of a senax type.</summary>
    public T Read<T>()
        where T : ISenax<T>
    {
        var value = Enter() ? T.ReadSenax(ref this) : default!;
        _depth--;
        return value;
    }

    /// <summary>Reads a <c>bool</c>.</summary>
    public bool ReadBoolean()
    {
        var value = Next();
        if (value > 1 && !IsPacked) Fail("expected a bool");
        return value != 0;
    }

    /// <summary>Reads an integer of 8 to 128 bits.</summary>
    public T ReadInteger<T>()
        where T : IBinaryInteger<T>, IMinMaxValue<T>
    {
        var tag = Next();
        if (tag < 128 || (Unsafe.SizeOf<T>() == 1 && IsPacked && !_format.IsOldest)) return T.CreateTruncating(tag);
        if (tag != SenaxTag.Negative) return ReadMagnitude<T>(tag);
        if (T.IsNegative(T.MinValue)) return ~ReadMagnitude<T>(Next());
        Fail("an unsigned integer is negative");
        return T.Zero;
    }

    /// <summary>Reads an <c>f32</c>.</summary>
    public float ReadSingle() =>
        IsPacked ? ReadFloatTag(SenaxTag.F32) ? ReadBinarySingle() : 0
        : Accept(SenaxTag.F32) ? ReadBinarySingle()
        : ReadEncodedFloat<float>();

    /// <summary>Reads an <c>f64</c>.</summary>
    public double ReadDouble() =>
        IsPacked ? ReadFloatTag(SenaxTag.F64) ? ReadBinaryDouble() : 0 : ReadEncodedFloat<double>();

    /// <summary>Reads a <c>char</c>.</summary>
    public Rune ReadRune()
    {
        if (!Rune.TryCreate(ReadInteger<uint>(), out var rune)) Fail("a char is not a Unicode scalar value");
        return rune;
    }

    /// <summary>Reads a <c>char</c> that is one UTF-16 unit.</summary>
    public char ReadChar()
    {
        var rune = ReadRune();
        if (!rune.IsBmp) Fail("a char needs two UTF-16 units; read it as a Rune");
        return (char)rune.Value;
    }

    /// <summary>Reads a <c>String</c>.</summary>
    public string ReadString() => Encoding.UTF8.GetString(ReadUtf8());

    /// <summary>Reads <c>Bytes</c>, or a string's bytes. The result is part of the message.</summary>
    public ReadOnlySpan<byte> ReadBytes() => Accept(SenaxTag.Binary) ? Take(ReadCount()) : ReadStringBytes();

    internal ReadOnlySpan<byte> ReadUtf8()
    {
        var text = ReadStringBytes();
        if (Utf8.IsValid(text)) return text;
        Fail("a string is not UTF-8");
        return default;
    }

    private readonly bool AtInteger => _rest is [< 128 or (>= SenaxTag.U8 and <= SenaxTag.Negative), ..];

    private ReadOnlySpan<byte> ReadStringBytes()
    {
        var tag = Next();
        if (tag is >= SenaxTag.ShortString and < SenaxTag.LongString) return Take((uint)(tag - SenaxTag.ShortString));
        if (tag == SenaxTag.LongString) return Take(ReadCount());
        Fail("expected a string");
        return default;
    }

    private T ReadMagnitude<T>(byte tag)
        where T : IBinaryInteger<T>, IMinMaxValue<T>
    {
        if (tag < 128) return T.CreateTruncating(tag);
        if (tag is < SenaxTag.U8 or > SenaxTag.U128) return Refuse<T>("expected an integer");
        if (1 << (tag - SenaxTag.U8) > Unsafe.SizeOf<T>()) return Refuse<T>("an integer is wider than its type");
        return tag switch
        {
            SenaxTag.U8 => Narrow<ulong, T>(Next() + 128u),
            SenaxTag.U16 => Narrow<ulong, T>(BinaryPrimitives.ReadUInt16LittleEndian(TakeOrZeros(2))),
            SenaxTag.U32 => Narrow<ulong, T>(BinaryPrimitives.ReadUInt32LittleEndian(TakeOrZeros(4))),
            SenaxTag.U64 => Narrow<ulong, T>(BinaryPrimitives.ReadUInt64LittleEndian(TakeOrZeros(8))),
            _ => Narrow<UInt128, T>(BinaryPrimitives.ReadUInt128LittleEndian(TakeOrZeros(16))),
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Narrow<TWide, T>(TWide value)
        where TWide : IBinaryInteger<TWide>
        where T : IBinaryInteger<T>, IMinMaxValue<T> =>
        value <= TWide.CreateSaturating(T.MaxValue)
            ? T.CreateTruncating(value)
            : Refuse<T>("an integer is out of its type's range");

    /// <summary>Returns whether a packed number's bytes follow.</summary>
    private bool ReadFloatTag(byte tag) =>
        !_format.IsCurrent || (!Accept(SenaxTag.None) && Expect(tag, "expected a packed float of this width"));

    private float ReadBinarySingle() => BinaryPrimitives.ReadSingleLittleEndian(TakeOrZeros(4));

    private double ReadBinaryDouble() => BinaryPrimitives.ReadDoubleLittleEndian(TakeOrZeros(8));

    private T ReadEncodedFloat<T>()
        where T : struct, IBinaryFloatingPointIeee754<T>
    {
        if (Accept(SenaxTag.F64)) return T.CreateTruncating(ReadBinaryDouble());
        if (AtInteger)
        {
            // By way of text, because Int128's own conversion to float rounds twice.
            Span<byte> digits = stackalloc byte[48];
            ReadInteger<Int128>().TryFormat(digits, out var length, provider: CultureInfo.InvariantCulture);
            return T.Parse(digits[..length], NumberStyles.Integer, CultureInfo.InvariantCulture);
        }

        if (_rest is [< SenaxTag.ShortString or > SenaxTag.LongString, ..]) return Refuse<T>("expected a float");
        return SenaxFloatText.TryParse(ReadStringBytes(), out T value) ? value : Refuse<T>("a float is not a number");
    }

    private ulong ReadCount() => ReadMagnitude<ulong>(Next());

    private T Refuse<T>(string message, SenaxError error = SenaxError.Decode)
    {
        Fail(message, error);
        return default!;
    }

    /// <summary>Goes a level down. The caller comes back up whatever this returns.</summary>
    private bool Enter()
    {
        if (++_depth > MaxDepth) Fail("the message nests over 128 levels", SenaxError.LimitExceeded);
        return !Failed;
    }

    private bool Accept(byte tag)
    {
        if (_rest.IsEmpty || _rest[0] != tag) return false;
        _rest = _rest[1..];
        return true;
    }

    private bool Expect(byte tag, string message, SenaxError error = SenaxError.Decode)
    {
        if (Accept(tag)) return true;
        if (_rest.IsEmpty) FailShort();
        return Refuse<bool>(message, error);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private byte Next() => TakeOrZeros(1)[0];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> TakeOrZeros(uint count) =>
        Take(count) is { IsEmpty: false } bytes ? bytes : [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> Take(ulong count)
    {
        if (count > (ulong)_rest.Length)
        {
            FailShort();
            return default;
        }

        var bytes = _rest[..(int)count];
        _rest = _rest[(int)count..];
        return bytes;
    }

    private void FailShort() => Fail("the message ends early", SenaxError.InsufficientData);
}
