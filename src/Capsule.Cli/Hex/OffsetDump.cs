using System.Buffers;
using System.Text.RegularExpressions;

namespace Capsule.Cli.Hex;

/// <summary>
/// The dumps of xxd, <c>hexdump -C</c>, od, tcpdump, Wireshark, HxD and CuteCom: an offset, the bytes, and those bytes
/// again as text.
/// </summary>
internal sealed partial class OffsetDump(IBufferWriter<byte> bytes)
{
    private const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    // The offset that the next row should have, in each base that has fitted so far. od counts in eights.
    private List<(int Base, long Next)> _expected = [];

    /// <summary>Without a colon, an offset is told by its leading zero, and by being unlike the next word.</summary>
    public static bool BeginsWith(string firstLine) =>
        Start().Match(firstLine) is { Success: true, Groups: [_, var offset, var colon, var next] }
        && (colon.Length > 0 || (offset.Length != next.Length
            && offset.Value is ['0', _, _, .., '0'] or ['0', '0', _, _, _, _, ..]));

    /// <exception cref="FormatException">The line has another form, or lines are missing before it.</exception>
    public void Feed(string line)
    {
        if (Row().Match(line) is not { Success: true, Groups: [_, var offset, var colon, var rest] }
            || Follow(offset.Value) is not [_, ..] fitting
            || Bytes(rest.Value, mayBeWords: colon.Length > 0) is not { } row)
        {
            throw new FormatException(
                $"expected offset {_expected.FirstOrDefault().Next:x8} and then bytes; dump with `xxd`, or with " +
                "`hexdump -Cv`, which leaves no line out");
        }

        bytes.Write(row);
        _expected = fitting.ConvertAll(each => (each.Base, each.Next + row.Length));
    }

    // Without xxd's colon only single bytes are taken: plain hexdump and od print words with their bytes swapped.
    private static byte[]? Bytes(string text, bool mayBeWords)
    {
        var row = new List<byte>();
        var end = 0;
        foreach (Match word in Word().Matches(text))
        {
            var (gap, digits) = (word.Groups[1].Value, word.Groups[2].Value);
            if (row.Count > 0 && gap != " " && IsTextColumn(text[end..], row, gap))
            {
                break;
            }

            if (digits.Length > 2 && !mayBeWords)
            {
                return null;
            }

            row.AddRange(Convert.FromHexString(digits));
            end += word.Length;
        }

        return text[end..] is var rest && string.IsNullOrWhiteSpace(rest) || (row.Count > 0 && Margin().IsMatch(rest))
            ? [.. row]
            : null;
    }

    // The text can look like hex. A wide gap is before it, but some dumps have one in the middle of their bytes too.
    private static bool IsTextColumn(string rest, List<byte> row, string gap)
    {
        var shown = string.Concat(row.Select(each => each is >= 0x20 and < 0x7F ? (char)each : '.')).Trim();
        var text = rest.Trim();
        var isAlike = text.Length == shown.Length
            && text.Zip(shown).All(pair => pair.Second == '.' || pair.First == pair.Second);
        return isAlike || gap.Length > 3 || (row.Count % 16 == 0 && text.Length <= row.Count);
    }

    private static long? Parse(string digits, int radix) =>
        digits.All(digit => radix == 16 || digit - '0' < radix) ? Convert.ToInt64(digits, radix) : null;

    // A dump may start anywhere, and a log may start one afresh for each message.
    private List<(int Base, long Next)> Follow(string offset) =>
        _expected.Count == 0 || offset.All(digit => digit == '0')
            ? [.. from radix in (int[])[16, 8, 10] let at = Parse(offset, radix) where at >= 0 select (radix, at.Value)]
            : _expected.FindAll(each => Parse(offset, each.Base) == each.Next);

    [GeneratedRegex(@"^\s*(?:0x)?([0-9a-f]{1,16})h?(:?)\s+(?:0x)?((?>[0-9a-f]+))(?!:)", AnyCase)]
    private static partial Regex Start();

    [GeneratedRegex(@"^\s*(?:0x)?([0-9a-f]{1,16})h?(:?)(\s.*|$)", AnyCase)]
    private static partial Regex Row();

    [GeneratedRegex(@"\G(\s+|-|\s-\s)(?:0x)?((?:[0-9a-f]{2})+)(?=\s|-[0-9a-f]{2}\s|$)", AnyCase)]
    private static partial Regex Word();

    [GeneratedRegex(@"^(?:\s\s|\t| [|>;])")]
    private static partial Regex Margin();
}
