using System.Runtime.CompilerServices;
using System.Text;

namespace Capsule.Protocol;

/// <summary>Fills a span, and goes on counting when it is full, so that one pass either writes or measures.</summary>
internal ref struct CountingWriter(Span<byte> destination)
{
    /// <summary>Refuses a lone surrogate, which the usual encoding would replace without a word.</summary>
    public static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true);

    private readonly Span<byte> _destination = destination;

    public int Length { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(byte value)
    {
        if ((uint)Length < (uint)_destination.Length) _destination[Length] = value;
        Length = checked(Length + 1);
    }

    public void Write(scoped ReadOnlySpan<byte> bytes) => bytes.TryCopyTo(Reserve(bytes.Length));

    public void Write(scoped ReadOnlySpan<char> text, int byteCount)
    {
        if (Reserve(byteCount) is { IsEmpty: false } room) Utf8.GetBytes(text, room);
    }

    /// <summary>Counts bytes and returns their place, which is empty if they do not fit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> Reserve(int count)
    {
        var start = Length;
        Length = checked(start + count);
        return Length <= _destination.Length ? _destination.Slice(start, count) : default;
    }

    /// <summary>Makes a command's payload with a writer that counts: once to measure, and once to write.</summary>
    /// <exception cref="DefinitionException">A text has no UTF-8 form.</exception>
    public static byte[] ToPayload(Func<Span<byte>, int> write)
    {
        try
        {
            var payload = new byte[write(default)];
            write(payload);
            return payload;
        }
        catch (EncoderFallbackException)
        {
            throw new DefinitionException("a text has half of a surrogate pair; give whole characters");
        }
    }

    /// <summary>Returns the length of a packet's payload, or throws if it did not fit.</summary>
    public static int RequireFit(int length, int room, string packet) =>
        length <= Math.Min(room, byte.MaxValue)
            ? length
            : throw new ArgumentException(FormattableString.Invariant(
                $"This {packet} takes {length} bytes, and the payload holds {Math.Min(room, byte.MaxValue)}. ")
                + "Shorten its strings or lists.");
}
