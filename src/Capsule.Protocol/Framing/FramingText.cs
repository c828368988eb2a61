using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Capsule.Protocol;

/// <summary>
/// A framing's options under the keys of the settings: as a station file spells them, and as JSON to store or send.
/// </summary>
internal static class FramingText
{
    private const int MaxJsonLength = 16_384;

    private static readonly JsonSerializerOptions Readable =
        new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <summary>The keys of a <c>framing</c> section.</summary>
    public static IReadOnlyList<string> Keys { get; } =
    [
        "type", "marker", "header", "trailer", "endian", "length-adjust", "checksum", "checksum-endian",
        "checksum-skip", "max-payload", "line-end",
    ];

    public static string NameOf(FramingType type) => type.ToString().ToLowerInvariant();

    /// <summary>A string in quotes, which both JSON and the settings read.</summary>
    public static string Quote(string text) =>
        $"\"{JsonEncodedText.Encode(text, Readable.Encoder)}\"";

    /// <summary>The keys that do not have their defaults, with their values.</summary>
    public static JsonObject Entries(FramingOptions options)
    {
        var entries = new JsonObject { ["type"] = NameOf(options.Type) };
        if (!options.Marker.IsEmpty) entries["marker"] = new JsonArray([.. options.Marker.Select(Byte)]);
        if (!options.Header.IsEmpty) entries["header"] = new JsonArray([.. options.Header.Select(Item)]);
        if (!options.Trailer.IsEmpty) entries["trailer"] = new JsonArray([.. options.Trailer.Select(Byte)]);
        if (options.BigEndian) entries["endian"] = "big";
        if (options.LengthAdjust != 0) entries["length-adjust"] = options.LengthAdjust;
        if (options.Checksum.Size > 0) entries["checksum"] = Describe(options.Checksum);
        if (options.ChecksumBigEndian is { } big && big != options.BigEndian)
            entries["checksum-endian"] = big ? "big" : "little";
        if (options.ChecksumSkip is { } skip && skip != options.Marker.Length) entries["checksum-skip"] = skip;
        if (options.MaxPayload != FramingOptions.DefaultMaxPayload) entries["max-payload"] = options.MaxPayload;
        if (options.LineEnd != "\n") entries["line-end"] = options.LineEnd;
        return entries;

        static JsonNode Byte(byte value) => value;
        static JsonNode? Item(string value) => value;
    }

    public static string ToSettings(FramingOptions options)
    {
        var entries = Entries(options).Select(entry => $"{entry.Key} = " + entry switch
        {
            { Key: "marker" or "trailer", Value: JsonArray bytes } =>
                $"[{string.Join(", ", bytes.Select(value => $"0x{(byte)value!:X2}"))}]",
            { Value: JsonArray items } => $"[{string.Join(", ", items.Select(item => Quote($"{item}")))}]",
            { Value: JsonObject } => options.Checksum.Name,
            { Key: "checksum" or "line-end" } => Quote($"{entry.Value}"),
            _ => $"{entry.Value}",
        });
        return $"{{ {string.Join(", ", entries)} }}";
    }

    public static string ToJson(FramingOptions options) => Entries(options).ToJsonString(Readable);

    /// <exception cref="DefinitionException">The text is not what <see cref="ToJson"/> writes.</exception>
    public static FramingOptions FromJson(string text)
    {
        try
        {
            if (text.Length > MaxJsonLength) throw new FormatException($"it has over {MaxJsonLength} characters");

            var json = JsonElement.Parse(text);
            return json.EnumerateObject().Aggregate(Framings.OptionsNamed(Text(json.GetProperty("type"))), With);
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException or FormatException
            or KeyNotFoundException or OverflowException or ArgumentException)
        {
            throw new DefinitionException($"the stored framing is damaged: {e.Message}");
        }
    }

    private static FramingOptions With(FramingOptions options, JsonProperty entry) => (entry.Name, entry.Value) switch
    {
        ("type", _) => options,
        ("marker", var bytes) => options with { Marker = [.. bytes.EnumerateArray().Select(b => b.GetByte())] },
        ("header", var items) => options with { Header = [.. items.EnumerateArray().Select(Text)] },
        ("trailer", var bytes) => options with { Trailer = [.. bytes.EnumerateArray().Select(b => b.GetByte())] },
        ("endian", var order) => options with { BigEndian = Text(order) == "big" },
        ("length-adjust", var count) => options with { LengthAdjust = count.GetInt32() },
        ("checksum", var checksum) => options with { Checksum = ReadChecksum(checksum) },
        ("checksum-endian", var order) => options with { ChecksumBigEndian = Text(order) == "big" },
        ("checksum-skip", var count) => options with { ChecksumSkip = count.GetInt32() },
        ("max-payload", var count) => options with { MaxPayload = count.GetInt32() },
        ("line-end", var end) => options with { LineEnd = Text(end) },
        _ => throw new DefinitionException(
            $"the stored framing has the unknown key '{Excerpt.Of(entry.Name)}'; read it with a newer version"),
    };

    private static string Text(JsonElement value) => value.GetString() ?? throw new FormatException("null is no text");

    // Hex strings, because many readers of JSON round a number of 64 bits.
    private static JsonNode Describe(Checksum checksum) => checksum is not Crc { IsNamed: false, Parameters: var crc }
        ? checksum.Name
        : new JsonObject
        {
            ["width"] = crc.Width,
            ["poly"] = $"0x{crc.Poly:X}",
            ["init"] = $"0x{crc.Init:X}",
            ["reflect"] = crc.Reflect,
            ["xor-out"] = $"0x{crc.XorOut:X}",
        };

    private static Checksum ReadChecksum(JsonElement json)
    {
        return json.ValueKind != JsonValueKind.Object ? Checksum.Named(Text(json)) : Checksum.Crc(
            json.GetProperty("width").GetInt32(), Hex("poly"), Hex("init"), json.GetProperty("reflect").GetBoolean(),
            Hex("xor-out"));

        ulong Hex(string key) =>
            ulong.Parse(Text(json.GetProperty(key)).AsSpan(2), NumberStyles.HexNumber, CultureInfo.InvariantCulture);
    }
}
