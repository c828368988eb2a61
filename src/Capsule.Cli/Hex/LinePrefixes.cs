using System.Text.RegularExpressions;

namespace Capsule.Cli.Hex;

internal enum Direction
{
    /// <summary>The line says nothing, so it goes on from the one before.</summary>
    Unchanged,
    Received,
    Sent,
}

/// <summary>
/// Takes times, directions and headings off the start of each line of a log. Most are made of hex digits, so one that
/// stayed on would pass for bytes.
/// </summary>
internal sealed partial class LinePrefixes
{
    private const RegexOptions Loose = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
        | RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture;

    // After a comma, 12:00:01,25 is a time and a byte. Three digits cannot be bytes.
    private const string Clock = @"[012]?\d:[0-5]\d(:[0-5]\d(\.\d+|[,:]\d{3}\b|,\d{6}(?=\]|\s+\S))?|\.\d+)?";
    private const string Year = @"(19|20)\d\d";
    private const string Date = $@"({Year}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]{Year}|\d\d?[/.]\d\d?[/.]\d\d)";
    private const string Zone = @"(\s?[AP]M\b|Z|\s?[-+][01]\d:?\d\d\b|\sUTC)?";
    private const string Arrow = @"(->|<-|=>|<=|[<>]{1,3}|[←→|:;,-])";

    private bool _hasJoinedBytes;

    public static string WithoutColours(string row) => row.Contains('\e') ? Colour().Replace(row, "") : row;

    /// <summary>The rest of the line, and whose bytes it has.</summary>
    public (string Bytes, Direction Direction) Strip(string row)
    {
        if (Heading().IsMatch(row))
        {
            return ("", Direction.Unchanged);
        }

        var direction = Direction.Unchanged;
        while ((Prefix().Match(row) is { Success: true } sure ? sure : BareTime(row)) is { Success: true } prefix)
        {
            // A line with a time of its own starts afresh.
            direction = prefix.Groups["sent"].Success ? Direction.Sent
                : prefix.Groups["received"].Success || direction == Direction.Unchanged ? Direction.Received
                : direction;
            row = row[prefix.Length..];
        }

        row = Declaration().Replace(row, "");
        _hasJoinedBytes = string.IsNullOrWhiteSpace(row) ? _hasJoinedBytes : JoinedBytes().IsMatch(row);
        return (row, direction);
    }

    // 11:22:33 may as well be three bytes, if it has nothing after it and the line before joined its bytes too.
    private Match BareTime(string row) =>
        Time().Match(row) is var time && _hasJoinedBytes && row.AsSpan(time.Length).Trim() is [] or ['/' or '#', ..]
            && !time.Value.AsSpan().ContainsAny('.', ',')
                ? Match.Empty
                : time;

    [GeneratedRegex(@"\e\[[0-9;]*m")]
    private static partial Regex Colour();

    // PuTTY's banner and events, HxD's column titles, the notes of `script`, and the length of `xxd -i`.
    [GeneratedRegex(
        @"^\s*(=~=~=~|Event\ Log:|Offset(\(\w\))?:?\s+0+\s|Script\ (started|done)\ on|unsigned\ int\ \w+_len\ =)",
        Loose)]
    private static partial Regex Heading();

    [GeneratedRegex(
        $$"""
        ^\s*(
            [\[(<] ([^\[\]()]{0,30}[\sT_+])? (?>{{Clock}}) {{Zone}} (\s[^\[\]()]{0,30})? [\])>]   # [Wed 1 12:00:01]
          | \[ \s* (\d+[.,]\d{3,}|\d+\.\d+|\d{3,}|{{Date}}) \s* (m?s)? \] (?=\s*[^\s,\[]|\s+\[[rt]x)   # [12.345]
          | \d+\.\d+ (?=[\s:,;>])
          | {{Date}} (,?\s+|T|_) {{Clock}} {{Zone}}
          | {{Date}} (?=[\s,;:]|$)
          | [EWIDV]\ \(\d+\)\ [\w.-]+:   # ESP-IDF's log
          | {{Arrow}}? \s* [\[(<]?
            ((?<received>rx|rxd|recv|rcvd?|received?|read|in|incoming)|(?<sent>tx|txd|sen[dt]|write|out|outgoing))\b
            [\])>]? (\ raw\ data.*|\s*[\[(]\d+(\ bytes?)?[\])]|\ \d+\ bytes?)?
        ) (\s*{{Arrow}})?
        """,
        Loose)]
    private static partial Regex Prefix();

    // Not the start of 12:00:01:ff:fa, nor of a line of several such groups.
    [GeneratedRegex(
        $$"""
        ^\s* (?>{{Clock}}) {{Zone}} (?=[\s,;>|]|->|:\s|$) (?!\s+[0-9a-f]{2}:[0-9a-f]{2}(:[0-9a-f]{2})?(\s|$))
        (\s*{{Arrow}})?
        """,
        Loose)]
    private static partial Regex Time();

    // An array's name, which a comment may precede.
    [GeneratedRegex(@"(?<=^\s*(/\*.*\*/\s*)?) [a-z_][\w\s:<>,*\[\]]*= (?=\s*([{\[""]|$))", Loose)]
    private static partial Regex Declaration();

    [GeneratedRegex(@"^\s*[0-9a-f]{2}[:-][0-9a-f]{2}", Loose)]
    private static partial Regex JoinedBytes();
}
