using System.Text;
using System.Text.Json;

namespace Capsule.Protocol;

/// <summary>One value of a line, or a JSON array of them.</summary>
internal sealed record Cell(string Key, IReadOnlyList<string> Values, bool IsArray = false);

/// <summary>One line, taken apart by the codec that it looks made for.</summary>
/// <param name="Codec">The codec's name.</param>
/// <param name="Separator">What stands between its cells.</param>
/// <param name="Prefix">The word before the cells, with what ends it; or nothing.</param>
/// <param name="Cells">Its values. Only those of <c>csv</c> have no keys.</param>
internal sealed record LineShape(string Codec, char Separator, string Prefix, IReadOnlyList<Cell> Cells)
{
    private const int MaxPrefixLength = 32;

    public static bool IsNumber(string text) => Holds(new(FieldKind.Float, 64), text);

    public static bool Holds(ScalarType type, string text) =>
        TextValue.TryParse(Encoding.UTF8.GetBytes(text), type, out _);

    public static LineShape Of(byte[] line, bool mayHavePrefix = true)
    {
        var text = LineText.Of(line);
        if (text.IndexOf('{') is >= 0 and var brace && IsPrefix(text[..brace]) && Json(line.AsSpan(brace)) is { } json)
            return new(PayloadFormat.Json, ',', text[..brace], json);

        var separator = ",;\t|".MaxBy(candidate => text.Count(candidate));
        var signs = text.Count(':') + text.Count('=');
        if (!text.Contains(separator) && text.Trim().Contains(' ') && (signs != 1 || !IsNumber(AfterSign(text))))
            separator = ' ';

        var columns = Split(line, separator);
        var prefix = mayHavePrefix ? PrefixOf(text, columns[0].Values[0], separator) : "";
        var pairs = Pairs(line, separator);
        var isTagged = prefix.EndsWith(separator);
        if (pairs.Count > 0 && (separator == ' ' ? 2 * pairs.Count : pairs.Count) >= columns.Count - (isTagged ? 1 : 0))
            return new(PayloadFormat.Pairs, separator, isTagged && separator != ' ' ? prefix : "", pairs);
        return new(PayloadFormat.Csv, separator, prefix, Split(line[prefix.Length..], separator));
    }

    private static string AfterSign(string text) => text[(text.AsSpan().IndexOfAny(':', '=') + 1)..].Trim();

    private static bool IsPrefix(string text) =>
        text.Length <= MaxPrefixLength && text.All(letter => letter is '\t' or (>= ' ' and <= '~' and not '"'));

    private static string PrefixOf(string text, string firstColumn, char separator) =>
        !IsNumber(firstColumn) && !char.IsAsciiDigit(text[0]) && text[0] != ' '
        && text.AsSpan().IndexOfAny(separator, ':', '=') is > 0 and var end && IsPrefix(text[..end])
            ? text[..(end + 1)]
            : "";

    private static List<Cell> Split(byte[] line, char separator)
    {
        var cells = new List<Cell>();
        foreach (var column in new Columns(line, (byte)separator))
        {
            cells.Add(new Cell("", [LineText.Of(Columns.Unquote(line.AsSpan(column)))]));
        }

        return cells;
    }

    private static List<Cell> Pairs(byte[] line, char separator)
    {
        var cells = new List<Cell>();
        foreach (var (key, value) in new Pairs(line, (byte)separator))
        {
            var name = LineText.Of(line.AsSpan(key)).Trim();
            if (name.Any(char.IsAsciiLetter)) cells.Add(new(name, [LineText.Of(Columns.Unquote(line.AsSpan(value)))]));
        }

        return cells;
    }

    private static List<Cell>? Json(ReadOnlySpan<byte> line)
    {
        try
        {
            // A masked nan becomes 111, which must not pass for an integer.
            var masked = JsonLineCodec.MaskWords(line);
            var options = new JsonDocumentOptions { MaxDepth = JsonLineCodec.MaxDepth, AllowTrailingCommas = true };
            var (json, hasWords) = (JsonElement.Parse(masked, options), !masked.SequenceEqual(line));
            return [.. Flatten("", json, hasWords)];
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    private static IEnumerable<Cell> Flatten(string key, JsonElement json, bool hasWords) => json.ValueKind switch
    {
        JsonValueKind.Object => json.EnumerateObject()
            .SelectMany(member => Flatten(key == "" ? member.Name : $"{key}_{member.Name}", member.Value, hasWords)),
        JsonValueKind.Array when json.EnumerateArray().Any(IsNested) => [],
        JsonValueKind.Array => [new(key, [.. json.EnumerateArray().Select(item => TextOf(item, hasWords))], true)],
        _ => [new(key, [TextOf(json, hasWords)])],
    };

    private static bool IsNested(JsonElement json) => json.ValueKind is JsonValueKind.Array or JsonValueKind.Object;

    private static string TextOf(JsonElement json, bool hasWords) =>
        json.ValueKind == JsonValueKind.Null ? "" : hasWords && $"{json}" is "111" or "-111" ? "nan" : $"{json}";
}
