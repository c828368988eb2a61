namespace Capsule.Protocol;

/// <summary>Sorts the lines of a text capture into kinds, and gives each kind a definition.</summary>
internal static class TextSniffer
{
    private const int MinLines = 3, MaxLines = 2000, MaxPackets = 32;
    private const double MinText = 0.8;

    // A board's boot loader, or the last baud rate that was tried, may leave this much garbage before the text.
    private const int MaxLeadingGarbage = 2048;

    public static Finding? Find(byte[] capture)
    {
        if (FindInAll(capture) is { } whole) return whole;

        var start = Array.FindLastIndex(capture, value => !IsAscii(value)) + 1;
        if (start is 0 or > MaxLeadingGarbage || FindInAll(capture[start..]) is not { Packets.Count: > 0 } rest)
            return null;

        return rest with
        {
            Packets = [.. rest.Packets.Select(p => p with { Ends = [.. p.Ends.Select(end => end + start)] })],
            Coverage = rest.Coverage * (capture.Length - start) / capture.Length,
        };
    }

    private static bool IsAscii(byte value) => value is (>= 0x20 and < 0x7F) or 9 or 10 or 13;

    private static Finding? FindInAll(byte[] capture)
    {
        var options = Framings.OptionsNamed("lines");
        var trial = new Trial(options, capture, seesStart: true);
        var ascii = capture.Count(IsAscii);
        if (trial.Frames.Count < MinLines || trial.Coverage < MinText || ascii < MinText * capture.Length) return null;

        var nmea = Framings.OptionsNamed("nmea");
        var sentences = new Trial(nmea, capture);
        var isNmea = sentences.Frames.Count >= MinLines && 2 * sentences.Frames.Count > trial.Frames.Count;
        if (isNmea) (options, trial) = (nmea, sentences);
        else if (2 * capture.AsSpan().Count("\r\n"u8) > trial.Frames.Count) options = options with { LineEnd = "\r\n" };

        // The first line may be a header, but it may also be the tail of a line, so its values are not used.
        var lines = trial.Frames.Skip(isNmea ? 0 : 1).ToList();
        var headers = trial.Frames.Take(MaxLines).Select(frame => LineShape.Of(frame.Payload, mayHavePrefix: false))
            .Where(IsHeader).ToList();
        var packets = Define([.. lines.Take(MaxLines).Select(frame => frame.Payload)], headers);

        var matcher = new LineMatcher(packets.Select(packet => packet.ToDefinition()));
        var ends = lines.ToLookup(
            line => matcher.Match(line.Payload) is { Mismatch: null } match ? match.Packet?.Name : null,
            line => line.End);
        packets = [.. packets.Select(p => p with { Ends = [.. ends[p.Name]] }).Where(packet => packet.Ends.Count > 0)];
        var matched = packets.Sum(packet => packet.Ends.Count) / (double)lines.Count;
        return new Finding(options, packets, trial.Coverage, isNmea ? 1 : 0.5 + (0.4 * matched));
    }

    private static bool IsHeader(LineShape line) =>
        line.Codec == PayloadFormat.Csv && line.Cells.Any(cell => cell.Values[0] != "")
        && line.Cells.All(cell => cell.Values[0] == "" || !LineShape.IsNumber(cell.Values[0]));

    private static List<SniffedPacket> Define(List<byte[]> lines, List<LineShape> headers)
    {
        var shapes = lines.ConvertAll(line => LineShape.Of(line));
        var values = PrefixesThatAreValues(shapes, headers);
        var names = new HashSet<string>();
        return
        [
            .. shapes.Zip(lines, (shape, line) =>
                    shape.Codec == PayloadFormat.Csv && values.Contains(shape.Prefix)
                        ? LineShape.Of(line, mayHavePrefix: false)
                        : shape)
                .GroupBy(shape => (shape.Codec, shape.Separator, shape.Prefix))
                .OrderByDescending(alike => alike.Count())
                .SelectMany(
                    alike => alike.Key.Codec == PayloadFormat.Csv ? ByColumns([.. alike], headers) : ByKeys([.. alike]),
                    (alike, layout) => (alike.Key, Layout: layout))
                .Where(kind => IsUseful(kind.Layout)).Take(MaxPackets)
                .Select(kind => new SniffedPacket(ColumnGuess.NameFor(kind.Key.Prefix, "data", names), kind.Layout, [])
                {
                    Codec = kind.Key.Codec,
                    Prefix = kind.Key.Prefix == "" ? null : kind.Key.Prefix,
                    Separator = kind.Key.Separator == ',' ? null : $"{kind.Key.Separator}",
                }),
        ];
    }

    // Lines of words alone are a log.
    private static bool IsUseful(string[] layout) =>
        layout.Any(item => !item.StartsWith("string", StringComparison.Ordinal))
        && layout.Sum(item => LayoutItem.Parse(item).Type is ArrayType { Count: { } n } ? n : 1) <= TextCodec.MaxLeaves;

    /// <summary>
    /// A first word is a value, such as a flight phase, if a header line has a name for it, or it gives way to another
    /// for good. Words that name packets take turns.
    /// </summary>
    private static HashSet<string> PrefixesThatAreValues(List<LineShape> shapes, List<LineShape> headers) =>
    [
        .. shapes.Where(shape => shape.Codec == PayloadFormat.Csv && shape.Prefix.EndsWith(shape.Separator)
                && shape.Prefix[0] != '$' && !IsHeader(shape))
            .GroupBy(shape => (shape.Separator, shape.Cells.Count), shape => shape.Prefix)
            .Where(words => words.Count() >= MinLines && (TakeOver([.. words]) || headers.Exists(header =>
                (header.Separator, header.Cells.Count - 1) == words.Key
                && !words.Contains(header.Cells[0].Values[0] + header.Separator))))
            .SelectMany(words => words),
    ];

    private static bool TakeOver(List<string> words)
    {
        var usual = words.CountBy(word => word).Where(entry => entry.Value >= MinLines).ToDictionary();
        words = words.FindAll(usual.ContainsKey);
        return usual.Count > 1 && words.Zip(words.Skip(1)).Count(pair => pair.First != pair.Second) <= usual.Count;
    }

    private static IEnumerable<string[]> ByColumns(List<LineShape> lines, List<LineShape> headers)
    {
        var (separator, prefix) = (lines[0].Separator, lines[0].Prefix);
        if (ColumnGuess.LayoutOfSentence(prefix) is { } known && lines.Count > 1) return [known];

        return
            from alike in lines.Where(line => !IsHeader(line)).GroupBy(line => line.Cells.Count)
            where alike.Count() >= Math.Max(MinLines, lines.Count / 10)
            let endsEmpty = alike.Key > 1 && prefix is not ['$', ..] && alike.All(l => l.Cells[^1].Values[0] == "")
            let count = alike.Key - (endsEmpty ? 1 : 0)
            let labels = headers.Where(header => header.Separator == separator)
                .Select(header => Labels(header, prefix)).LastOrDefault(labels => labels.Count == count && count > 1)
            let names = new HashSet<string>()
            select Enumerable.Range(0, count).Select(i => ColumnGuess.TypeOf(alike.Select(l => l.Cells[i].Values[0]))
                + $" {ColumnGuess.NameFor(labels?[i] ?? "", $"column{i + 1}", names)}").ToArray();
    }

    private static List<string> Labels(LineShape header, string prefix)
    {
        var labels = header.Cells.Select(cell => cell.Values[0]).ToList();
        if (labels[^1] == "") labels.RemoveAt(labels.Count - 1);
        return prefix == "" ? labels : labels[0] + header.Separator == prefix ? labels[1..] : [];
    }

    // A line with only some of a kind's keys is of that kind.
    private static IEnumerable<string[]> ByKeys(List<LineShape> lines)
    {
        var kinds = new List<(HashSet<string> Keys, List<LineShape> Lines)>();
        foreach (var alike in lines.GroupBy(line => string.Join('\n', line.Cells.Select(cell => cell.Key).Order()))
            .Where(alike => alike.Count() >= MinLines).OrderByDescending(alike => alike.First().Cells.Count))
        {
            var keys = alike.First().Cells.Select(cell => cell.Key).ToHashSet();
            if (kinds.Find(kind => kind.Keys.IsSupersetOf(keys)).Lines is { } known) known.AddRange(alike);
            else kinds.Add((keys, [.. alike]));
        }

        return
            from kind in kinds
            let names = new HashSet<string>()
            select kind.Lines.SelectMany(line => line.Cells).GroupBy(cell => cell.Key)
                .Select(cells => $"{ColumnGuess.TypeOf(cells.SelectMany(cell => cell.Values))}{Rank([.. cells])} "
                    + ColumnGuess.NameFor(cells.Key, "value", names))
                .ToArray();
    }

    private static string Rank(List<Cell> cells) => cells.FindAll(cell => cell.IsArray) is not [_, ..] arrays ? ""
        : arrays.Select(cell => cell.Values.Count).Commonest() is { Value: > 0 and <= 32, Share: >= 0.9 } usual
            ? $"[{usual.Value}]"
            : "[]";
}
