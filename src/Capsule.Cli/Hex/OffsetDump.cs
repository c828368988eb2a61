using System.Buffers;
using System.Globalization;
using System.Text.RegularExpressions;

namespace Capsule.Cli.Hex;

/// <summary>
/// The dumps of xxd, <c>hexdump -C</c>, od and Wireshark: an offset, the bytes, and those bytes again as text.
/// </summary>
internal sealed partial class OffsetDump(IBufferWriter<byte> bytes)
{
    private long _offset;

    /// <summary>A first word of zeros is an offset unless it is just like the words that follow it.</summary>
    public static bool BeginsWith(string firstLine) =>
        Start().Match(firstLine) is { Success: true, Groups: [_, var zeros, var colon, var next] }
        && (colon.Length > 0 || zeros.Length != next.Length);

    /// <exception cref="FormatException">The line has another form, or lines are missing before it.</exception>
    public void Feed(string line)
    {
        if (string.IsNullOrWhiteSpace(line))
        {
            return;
        }

        if (Row().Match(line) is not { Success: true, Groups: [_, var offset, var data] }
            || !IsNext(offset.Value))
        {
            throw new FormatException(
                $"expected offset {_offset:x8} and then bytes; dump with `xxd`, or with `hexdump -Cv`, " +
                "which leaves no line out");
        }

        var row = HexText.Parse(data.Value);
        bytes.Write(row);
        _offset += row.Length;
    }

    // od counts in octal.
    private bool IsNext(string offset) =>
        long.Parse(offset, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture) == _offset
        || offset.TrimStart('0') == Convert.ToString(_offset, 8);

    [GeneratedRegex(@"^\s*(0{4,})(:?)\s+([0-9a-fA-F]+)")]
    private static partial Regex Start();

    // Without xxd's colon only single bytes are taken: plain hexdump and od print words with their bytes swapped.
    [GeneratedRegex(
        @"^\s*([0-9a-f]{4,15})(?::(?<2>(?: (?:[0-9a-f]{2})+)+)(?:  |\s*$)|" +
        @"(?:\s+(?<2>[0-9a-f]{2}(?:  ?[0-9a-f]{2})*))?(?:   | +[|>]|\s*$))",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Row();
}
