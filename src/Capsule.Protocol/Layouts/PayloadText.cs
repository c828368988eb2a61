using System.ComponentModel;
using System.Text;

namespace Capsule.Protocol;

/// <summary>Reads and writes C's <c>char[N]</c>. Generated code calls it.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class PayloadText
{
    /// <summary>The UTF-8 text before the first NUL. Bytes that are not UTF-8 become U+FFFD.</summary>
    public static string Read(ReadOnlySpan<byte> bytes) =>
        Encoding.UTF8.GetString(bytes.IndexOf((byte)0) is >= 0 and var end ? bytes[..end] : bytes);

    /// <summary>Writes text into zeroed room. Text that fills it exactly has no NUL, as in C.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The text does not fit.</exception>
    public static void Write(string? text, Span<byte> room, string field)
    {
        if (!Encoding.UTF8.TryGetBytes(text, room, out _))
            throw new ArgumentOutOfRangeException(field, $"The text takes more than {room.Length} bytes of UTF-8.");
    }
}
