using System.Text;
using System.Text.Json;

namespace Capsule.Protocol;

/// <summary>
/// A JSON object on one line. Keys that the layout lacks are skipped, and fields not named are absent. A key in a
/// nested object is joined to its parent's: <c>gps_lat</c>.
/// </summary>
internal sealed class JsonLineCodec : TextCodec
{
    public const int MaxDepth = 16;

    private static readonly JsonReaderOptions Lenient = new() { MaxDepth = MaxDepth, AllowTrailingCommas = true };

    private readonly KeyTable _keys;

    public JsonLineCodec(PayloadFormat format)
        : base(format)
    {
        if (format.Separator is not null) throw Error("separator", "json has no 'separator'; remove it");
        _keys = new KeyTable(Root.Parts);
    }

    /// <summary>
    /// The line with each bare <c>nan</c>, <c>inf</c> or <c>ovf</c>, which firmware prints though JSON has none, made a
    /// number of the same length. Places in it are therefore places in the line.
    /// </summary>
    public static ReadOnlySpan<byte> MaskWords(ReadOnlySpan<byte> line)
    {
        byte[]? masked = null;
        var inString = false;
        for (var at = 0; at < line.Length; at++)
        {
            if (line[at] == '"') inString = !inString;
            else if (line[at] == '\\') at++;
            else if (!inString && (line[at] | 0x20) is 'n' or 'i' or 'o' && !line[at..].StartsWith("null"u8))
            {
                masked ??= line.ToArray();
                for (; at < line.Length && char.IsAsciiLetter((char)line[at]); at++) masked[at] = (byte)'1';
                at--;
            }
        }

        return masked ?? line;
    }

    protected override int Split(ReadOnlySpan<byte> line, Span<Range> cells, out string reason)
    {
        reason = "the line is not a JSON object";
        if (line.Trim(TextValue.Blanks) is not [(byte)'{', .., (byte)'}']) return -1;

        try
        {
            var (found, misfit) = (0, default(Slot));
            var json = new Utf8JsonReader(MaskWords(line), Lenient);
            json.Read();
            ReadObject(ref json, stackalloc byte[KeyTable.MaxKeyLength], 0, cells, ref found, ref misfit);
            json.Read();
            reason = misfit is not null ? $"'{misfit.Path}' does not have the shape that the layout gives it"
                : found == 0 ? "the line has none of its keys"
                : "";
            return reason == "" ? found : -1;
        }
        catch (JsonException)
        {
            return -1;
        }
    }

    protected override bool TryRead(ReadOnlySpan<byte> cell, Slot leaf, out FieldValue value)
    {
        if (!leaf.IsList || cell.IsEmpty) return TryReadValue(cell, leaf.Scalar!, out value);

        var items = new List<FieldValue>();
        var json = new Utf8JsonReader(MaskWords(cell), Lenient);
        json.Read();
        while (json.Read() && json.TokenType != JsonTokenType.EndArray)
        {
            if (!TryReadValue(cell[TakeValue(ref json)], leaf.Scalar!, out value)) return false;
            items.Add(value);
        }

        value = new FieldValue(items.ToArray());
        return true;
    }

    protected override string Print(FieldValue[] leaves)
    {
        return Of(Root);

        string Of(Slot slot) =>
            slot.Type is StructType ? $"{{{string.Join(',', slot.Parts.Select(p => $"\"{p.Name}\":{Of(p)}"))}}}"
            : slot.Scalar is null ? $"[{string.Join(',', slot.Parts.Select(Of))}]"
            : Value(leaves[slot.Index], slot.Scalar);

        static string Value(FieldValue value, ScalarType type) =>
            value.Items is { } items ? $"[{string.Join(',', items.Select(item => Value(item, type)))}]"
            : value.IsAbsent ? "null"
            : type.Kind == FieldKind.Bool ? (value.Number.IsTrue ? "true" : "false")
            : type.IsNumeric ? TextValue.Format(value, type)
            : $"\"{JsonEncodedText.Encode(Encoding.UTF8.GetBytes(TextValue.Format(value, type)))}\"";
    }

    private static bool TryReadValue(ReadOnlySpan<byte> cell, ScalarType type, out FieldValue value)
    {
        value = default;
        if (cell is [(byte)'{' or (byte)'[', ..]) return false;
        if (cell is not [(byte)'"', .. var text, _]) return TextValue.TryParse(cell, type, out value);

        try
        {
            if (text.Contains((byte)'\\'))
            {
                var json = new Utf8JsonReader(cell);
                json.Read();
                text = Encoding.UTF8.GetBytes(json.GetString()!);
            }
        }
        catch (InvalidOperationException)
        {
            return false; // Half of a surrogate pair, or bytes that are not UTF-8.
        }

        if (!text.IsEmpty || type.Kind != FieldKind.Text) return TextValue.TryParse(text, type, out value);

        value = new FieldValue("");
        return true;
    }

    /// <summary>Moves past the value at the reader, and returns its place; that of a null is empty.</summary>
    private static Range TakeValue(ref Utf8JsonReader json)
    {
        var (start, isNull) = ((int)json.TokenStartIndex, json.TokenType == JsonTokenType.Null);
        json.Skip();
        return start..(isNull ? start : (int)json.BytesConsumed);
    }

    private static bool TryPlace(ref Utf8JsonReader json, Slot slot, scoped Span<Range> cells)
    {
        var isArray = json.TokenType == JsonTokenType.StartArray;
        if (json.TokenType == JsonTokenType.Null) return true;
        if (slot.Scalar is not null && isArray == slot.IsList)
        {
            cells[slot.Index] = TakeValue(ref json);
            return true;
        }

        if (slot.Scalar is not null || !isArray)
        {
            json.Skip();
            return false;
        }

        var (count, fits) = (0, true);
        for (; json.Read() && json.TokenType != JsonTokenType.EndArray; count++)
        {
            if (count < slot.Parts.Count) fits &= TryPlace(ref json, slot.Parts[count], cells);
            else json.Skip();
        }

        return fits && count == slot.Parts.Count;
    }

    // The first keyLength bytes of key are the keys of the objects around this one.
    private void ReadObject(
        ref Utf8JsonReader json, scoped Span<byte> key, int keyLength, scoped Span<Range> cells, ref int found,
        ref Slot? misfit)
    {
        while (json.Read() && json.TokenType == JsonTokenType.PropertyName)
        {
            var length = keyLength + json.ValueSpan.Length;
            var hasRoom = length < key.Length && json.ValueSpan.TryCopyTo(key[keyLength..]);
            json.Read();
            if (hasRoom && json.TokenType == JsonTokenType.StartObject)
            {
                key[length] = (byte)'_';
                ReadObject(ref json, key, length + 1, cells, ref found, ref misfit);
            }
            else if (hasRoom && _keys.Find(key[..length]) is { } field)
            {
                found++;
                if (!TryPlace(ref json, field, cells)) misfit ??= field;
            }
            else
            {
                json.Skip();
            }
        }
    }
}
