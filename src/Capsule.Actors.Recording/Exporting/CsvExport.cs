using System.Buffers;
using System.Globalization;
using System.Text.RegularExpressions;
using Capsule.Protocol;

namespace Capsule.Actors.Recording.Exporting;

/// <summary>A table for each packet, as RFC 4180 has it but with plain line feeds.</summary>
internal sealed partial class CsvExport(ExportFolder folder, Action<string> warn) : IEventExport
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\"\t\r\n");

    private readonly Dictionary<PacketDefinition, StreamWriter> _tables = [];

    // A packet that has the same columns in a later run goes on in the same table.
    private readonly Dictionary<(string Name, string Heading), StreamWriter> _byColumns = [];
    private long _undefined, _mismatches;

    /// <summary>Text that a spreadsheet shows and never evaluates, whichever separator it splits at.</summary>
    public static string AsText(string text) => Quoted(FormulaStart().Replace(text, "'"));

    public void Write(StationEvent happened)
    {
        _mismatches += happened is PacketMismatched ? 1 : 0;
        _undefined += happened is PacketReceived { Definition: null } ? 1 : 0;
        if (happened is not PacketReceived { Definition: { } definition } packet)
        {
            return;
        }

        var table = TableOf(definition);
        table.Write(TimeText(packet.Sampled ?? packet.Time));
        table.Write(',');
        table.Write(AsText(packet.Port));
        if (definition.FieldDescriptions is null)
        {
            table.Write($",{Convert.ToHexStringLower(packet.Payload.Span)}");
        }

        foreach (var field in definition.FieldDescriptions ?? [])
        {
            var text = field.Format(packet.ReadField(field.Path)) ?? "";
            var isText = field.Kind == ValueKind.Text
                || (field.Kind == ValueKind.Enum && !Int128.TryParse(text, CultureInfo.InvariantCulture, out _));
            table.Write(',');
            table.Write(isText ? AsText(text) : Quoted(text));
        }

        table.Write(definition.HasClock ? $",{TimeText(packet.Time)}\n" : "\n");
    }

    public void Finish()
    {
        _byColumns.Values.ToList().ForEach(table => table.Flush());
        if (_undefined + _mismatches > 0)
        {
            warn(FormattableString.Invariant(
                $"{_undefined} frames of undefined ids and {_mismatches} mismatches fit no table; jsonl has them"));
        }
    }

    public void Dispose()
    {
    }

    private StreamWriter TableOf(PacketDefinition definition)
    {
        if (_tables.TryGetValue(definition, out var table))
        {
            return table;
        }

        List<string> fields = [.. definition.FieldDescriptions?.Select(field => field.Path) ?? ["payload"]];
        string[] last = definition.HasClock ? [Unused("received")] : [];
        var heading = string.Join(',', ((string[])[Unused("time"), Unused("port"), .. fields, .. last]).Select(AsText));
        if (!_byColumns.TryGetValue((definition.Name, heading), out table))
        {
            table = _byColumns[(definition.Name, heading)] = new StreamWriter(folder.Create(definition.Name, "csv"));
            table.Write($"{heading}\n");
        }

        return _tables[definition] = table;

        // The firmware's names come first.
        string Unused(string name) => fields.Contains(name) ? Unused($"_{name}") : name;
    }

    private static string TimeText(DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.ffffff'Z'", CultureInfo.InvariantCulture);

    private static string Quoted(string text) =>
        text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;

    [GeneratedRegex("""^(?=[\t\r])|(?<=^|[;\t\r\n])(?=[\s"]*[-=+@＝＋－＠])""")]
    private static partial Regex FormulaStart();
}
