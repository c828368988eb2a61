using System.Globalization;

namespace Capsule.Protocol;

/// <summary>The <c>*</c> and two hex digits that end a sentence, and cover all after <c>$</c> or <c>!</c>.</summary>
internal static class NmeaChecksum
{
    public const int Length = 3;

    public static void Write(ReadOnlySpan<byte> sentence, Span<byte> room)
    {
        room[0] = (byte)'*';
        Compute(sentence).TryFormat(room[1..], out _, "X2", CultureInfo.InvariantCulture);
    }

    /// <summary>The checksum that a line ends with, or null.</summary>
    public static byte? Stated(ReadOnlySpan<byte> line) => line is [.., (byte)'*', _, _]
        && byte.TryParse(line[^2..], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var stated)
            ? stated
            : null;

    public static byte Compute(ReadOnlySpan<byte> sentence) => (byte)Checksum.Nmea.Compute(sentence.TrimStart("$!"u8));
}
