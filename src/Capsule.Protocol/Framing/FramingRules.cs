namespace Capsule.Protocol;

/// <summary>Checks a framing's options. Each error's <see cref="DefinitionException.Setting"/> is its key.</summary>
internal static class FramingRules
{
    public const int MaxMarkerLength = 8;

    private const int MaxLineEndLength = 8;

    public static DefinitionException Error(string key, string message) => new(message) { Setting = key };

    /// <summary>Checks all but what depends on the header's items, which <see cref="FrameEnvelope"/> does.</summary>
    public static void Check(FramingOptions options)
    {
        var type = FramingText.NameOf(options.Type);
        if (!Enum.IsDefined(options.Type)) throw Error("type", $"no framing has the type {type}");

        foreach (var (key, _) in FramingText.Entries(options))
        {
            if (!Applies(key, options.Type))
                throw Error(key, $"a {type} framing has no '{key}'; remove it, or use type = {TypeFor(key)}");
        }

        foreach (var (key, length) in new[] { ("marker", options.Marker.Length), ("trailer", options.Trailer.Length) })
        {
            if (length > MaxMarkerLength)
                throw Error(key, $"'{key}' has {length} bytes; give at most {MaxMarkerLength}");
        }

        if (options is { Type: FramingType.Capsule, Marker.Length: not (0 or 2) })
            throw Error("marker", "Capsule's 'marker' is its preamble; give two bytes, or use type = marked");
        if (options.MaxPayload is < 1 or > LengthRange.Limit)
            throw Error("max-payload", $"'max-payload' is {options.MaxPayload}; give 1 to {LengthRange.Limit}");
        if (options.LineEnd.Length is 0 or > MaxLineEndLength || !options.LineEnd.All(char.IsAscii))
            throw Error("line-end", $"'line-end' takes 1 to {MaxLineEndLength} ASCII characters, such as \"\\r\\n\"");
        CheckChecksum(options);
    }

    private static void CheckChecksum(FramingOptions options)
    {
        var isNmea = options.Checksum.Equals(Checksum.Nmea);
        if (options.Type == FramingType.Lines && options.Checksum.Size > 0 && !isNmea)
            throw Error("checksum", $"lines cannot carry the 'checksum' {options.Checksum}; give nmea or none");
        if (options.Type != FramingType.Lines && isNmea)
            throw Error("checksum", "the 'checksum' nmea is for lines; in binary frames it is called xor8");

        var entries = FramingText.Entries(options);
        foreach (var key in (string[])["checksum-endian", "checksum-skip"])
        {
            if (options.Checksum.Size == 0 && entries.ContainsKey(key))
                throw Error(key, $"'{key}' has no checksum to describe; add 'checksum', or remove it");
        }
    }

    private static bool Applies(string key, FramingType type) => key switch
    {
        "type" => true,
        "marker" => type is FramingType.Capsule or FramingType.Marked,
        "trailer" => type is FramingType.Marked,
        "line-end" => type is FramingType.Lines,
        "checksum" or "max-payload" => type is not FramingType.Capsule,
        _ => type is not (FramingType.Capsule or FramingType.Lines),
    };

    private static string TypeFor(string key) => key == "line-end" ? "lines" : "marked";
}
