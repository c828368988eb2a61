using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace Capsule.Actors.Settings;

/// <summary>Text as editors and shells really save it.</summary>
internal static class SavedText
{
    private const int LongestQuote = 60;

    /// <summary>Reads UTF-8, UTF-16 or UTF-32 with or without a mark, or else Windows-1252. Lines end in LF.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes) =>
        EncodingOf(bytes).GetString(bytes).TrimStart('\uFEFF')
            .Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');

    /// <summary>Tells the encoding from the first bytes of a text that begins with a mark or in ASCII.</summary>
    public static Encoding? WideEncodingOf(ReadOnlySpan<byte> start) => start switch
    {
        [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };

    /// <summary>The bytes of a payload written as pairs of hex digits, with spaces or without; else null.</summary>
    public static byte[]? FromHex(string text) =>
        text.Replace(" ", "", StringComparison.Ordinal) is var hex
        && hex.Length % 2 == 0 && hex.All(char.IsAsciiHexDigit)
            ? Convert.FromHexString(hex)
            : null;

    /// <summary>Quotes someone's text for a message: short, on one line, and unable to steer a terminal.</summary>
    public static string Quote(ReadOnlySpan<char> text)
    {
        var quoted = new StringBuilder("'");
        foreach (var letter in text[..Math.Min(text.Length, LongestQuote)])
        {
            _ = char.IsControl(letter) || char.GetUnicodeCategory(letter) == UnicodeCategory.Format
                ? quoted.Append(CultureInfo.InvariantCulture, $"\\u{(int)letter:x4}")
                : quoted.Append(letter);
        }

        return quoted.Append(text.Length > LongestQuote ? "...'" : "'").ToString();
    }

    private static Encoding EncodingOf(ReadOnlySpan<byte> bytes) =>
        WideEncodingOf(bytes) ?? (bytes is [0xEF, 0xBB, 0xBF, ..] || Utf8.IsValid(bytes)
            ? Encoding.UTF8
            : CodePagesEncodingProvider.Instance.GetEncoding(1252) ?? Encoding.Latin1);
}
