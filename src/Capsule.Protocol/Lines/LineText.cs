using System.Buffers;
using System.Text;

namespace Capsule.Protocol;

/// <summary>Turns a device's bytes into text that is safe to print.</summary>
internal static class LineText
{
    /// <summary>The bytes that no text holds: the control characters, but for tab, CR and LF.</summary>
    public static SearchValues<byte> ControlBytes { get; } = SearchValues.Create(
        0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 12, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 127);

    /// <summary>The text of a line. What is not printable UTF-8 becomes U+FFFD.</summary>
    public static string Of(ReadOnlySpan<byte> line) => Printable(Encoding.UTF8.GetString(line));

    public static string Printable(string text) => !text.AsSpan().ContainsAnyExceptInRange(' ', '~')
        ? text
        : string.Concat(text.EnumerateRunes()
            .Select(rune => rune.Value == '\t' || TextLines.IsPrintable(rune) ? rune : Rune.ReplacementChar));
}
