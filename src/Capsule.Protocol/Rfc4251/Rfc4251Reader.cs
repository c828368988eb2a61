using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.Unicode;

namespace Capsule.Protocol;

/// <summary>
/// Reads RFC 4251 values. Bad input never throws: the first fault is kept in <see cref="Error"/>, and every later read
/// returns a placeholder at once. Read all the values, call <see cref="Finish"/>, and look at its result.
/// </summary>
/// <param name="input">The values, back to back.</param>
public ref struct Rfc4251Reader(ReadOnlySpan<byte> input)
{
    /// <summary>The greatest length that a string, a list or a prefixed region may declare.</summary>
    public const int MaxLength = 0xFFFFF;

    /// <summary>The longest label, in bytes.</summary>
    public const int MaxLabelLength = 48;

    /// <summary>The deepest nesting of RFC 4251 types.</summary>
    public const int MaxDepth = 128;

    internal const string NameRule = "a name in a name-list must be ASCII, not empty, and without commas or NULs";

    private readonly ReadOnlySpan<byte> _input = input;
    private int _position;
    private int _end = input.Length;
    private int _depth;
    private string? _fault;

    /// <summary>The first fault found.</summary>
    public Rfc4251Error Error { readonly get; private set; }

    /// <summary>Whether a fault has been found.</summary>
    public readonly bool Failed => Error != Rfc4251Error.None;

    /// <summary>The first fault and its place in words, or null.</summary>
    public readonly string? ErrorMessage =>
        Failed ? string.Create(CultureInfo.InvariantCulture, $"{_fault} (at byte {_position})") : null;

    /// <summary>How many bytes are left in the input, or in the prefixed region that is being read.</summary>
    public readonly int Remaining => Failed ? 0 : _end - _position;

    /// <summary>Records a fault, unless there is an earlier one, and stops reading.</summary>
    public void Fail(string message, Rfc4251Error error)
    {
        if (error == Rfc4251Error.None) throw new ArgumentOutOfRangeException(nameof(error));
        if (!Failed) (Error, _fault) = (error, message);
    }

    /// <summary>Checks that nothing is left, and returns whether all was well.</summary>
    public bool Finish()
    {
        if (Remaining > 0) Fail("bytes are left over", Rfc4251Error.TrailingData);
        return !Failed;
    }

    /// <summary>Reads a value of an RFC 4251 type.</summary>
    public T Read<T>()
        where T : IRfc4251<T>
    {
        if (++_depth > MaxDepth) Fail("the values nest over 128 levels", Rfc4251Error.Overflow);
        var value = Failed ? default! : T.Decode(ref this);
        _depth--;
        return value;
    }

    /// <summary>Reads a <c>boolean</c>. Anything but 0 is true.</summary>
    public bool ReadBoolean() => ReadInteger<byte>() != 0;

    /// <summary>
    /// Reads a <c>byte</c>, <c>uint32</c>, <c>uint64</c> or other integer, big-endian at its own width.
    /// </summary>
    public T ReadInteger<T>()
        where T : IBinaryInteger<T>, IMinMaxValue<T> =>
        T.ReadBigEndian(ReadFixedBytes(T.Zero.GetByteCount()), isUnsigned: T.IsZero(T.MinValue));

    /// <summary>Reads four big-endian bytes of IEEE 754, which the RFC does not define.</summary>
    public float ReadSingle() => BitConverter.UInt32BitsToSingle(ReadInteger<uint>());

    /// <summary>Reads eight big-endian bytes of IEEE 754, which the RFC does not define.</summary>
    public double ReadDouble() => BitConverter.UInt64BitsToDouble(ReadInteger<ulong>());

    /// <summary>Reads a length of at most <see cref="MaxLength"/>.</summary>
    public int ReadLength()
    {
        var length = ReadInteger<uint>();
        if (length > MaxLength) Fail("a length is over 1,048,575", Rfc4251Error.Overflow);
        return Failed ? 0 : (int)length;
    }

    /// <summary>Reads a <c>byte[n]</c>: the bytes alone. The result is part of the input.</summary>
    public ReadOnlySpan<byte> ReadFixedBytes(int length)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(length);
        if (!Holds(length)) return default;
        _position += length;
        return _input.Slice(_position - length, length);
    }

    /// <summary>Reads a <c>byte[n]</c> after its length, as version 0.2.0 of the ssh-encoding crate does.</summary>
    public ReadOnlySpan<byte> ReadPrefixedFixedBytes(int length)
    {
        if (ReadLength() != length) Fail("a byte[n] has another length", Rfc4251Error.Length);
        return ReadFixedBytes(length);
    }

    /// <summary>Reads a <c>string</c> as bytes. The result is part of the input.</summary>
    public ReadOnlySpan<byte> ReadBytes() => ReadFixedBytes(ReadLength());

    /// <summary>Reads a <c>string</c> as UTF-8 text.</summary>
    public string ReadString() => Encoding.UTF8.GetString(ReadUtf8(ReadLength()));

    /// <summary>Reads a label, and returns the value that <paramref name="find"/> gives it. Null is a fault.</summary>
    public T ReadLabel<T>(Func<string, T?> find)
        where T : struct
    {
        var length = ReadLength();
        if (length > MaxLabelLength) Fail("a label is over 48 bytes", Rfc4251Error.Length);
        var label = Encoding.UTF8.GetString(ReadUtf8(length));
        if (!Failed && find(label) is { } value) return value;
        Fail("a label is not known", Rfc4251Error.Label);
        return default;
    }

    /// <summary>Reads an <c>mpint</c>.</summary>
    public BigInteger ReadMpint()
    {
        var bytes = ReadBytes();
        if (bytes is [0] or [0, < 0x80, ..]) Fail("an mpint starts with a needless zero", Rfc4251Error.MpintEncoding);
        if (bytes is [0xFF, >= 0x80, ..]) Fail("an mpint starts with a needless ff", Rfc4251Error.MpintEncoding);
        return new BigInteger(bytes, isBigEndian: true);
    }

    /// <summary>Reads a <c>name-list</c>: one string of names joined by commas.</summary>
    public List<string> ReadNameList()
    {
        List<string> names = ReadBytes() is { IsEmpty: false } text
            ? [.. Encoding.Latin1.GetString(text).Split(',')]
            : [];
        if (!names.TrueForAll(IsName)) Fail(NameRule, Rfc4251Error.InvalidName);
        return names;
    }

    /// <summary>Reads a string list: its byte count, then each item as a <c>string</c>.</summary>
    public List<string> ReadStringList() => ReadList(static (ref reader) => reader.ReadString());

    /// <summary>Reads a list: its byte count, then its items.</summary>
    public List<T> ReadList<T>(Rfc4251Read<T> read)
    {
        var items = new List<T>();
        var outerEnd = EnterRegion();

        // An item that takes no bytes would never use the region up.
        for (var before = int.MaxValue; Remaining > 0 && Remaining < before;)
        {
            before = Remaining;
            items.Add(read(ref this));
        }

        LeaveRegion(outerEnd);
        return items;
    }

    /// <summary>Reads a length, then a value that must take exactly that many bytes.</summary>
    public T ReadPrefixed<T>()
        where T : IRfc4251<T> => ReadPrefixed(static (ref reader) => reader.Read<T>());

    /// <inheritdoc cref="ReadPrefixed{T}()"/>
    public T ReadPrefixed<T>(Rfc4251Read<T> read)
    {
        var outerEnd = EnterRegion();
        var value = read(ref this);
        LeaveRegion(outerEnd);
        return value;
    }

    internal static bool IsName(string name) =>
        !string.IsNullOrEmpty(name) && Ascii.IsValid(name) && !name.AsSpan().ContainsAny(',', '\0');

    private int EnterRegion()
    {
        var (outerEnd, length) = (_end, ReadLength());
        if (Holds(length)) _end = _position + length;
        return outerEnd;
    }

    private void LeaveRegion(int outerEnd)
    {
        Finish();
        _end = outerEnd;
    }

    private ReadOnlySpan<byte> ReadUtf8(int length)
    {
        var text = ReadFixedBytes(length);
        if (!Utf8.IsValid(text)) Fail("text is not UTF-8", Rfc4251Error.CharacterEncoding);
        return Failed ? default : text;
    }

    private bool Holds(int length)
    {
        if (length > Remaining) Fail("the data ends early", Rfc4251Error.Length);
        return !Failed;
    }
}
