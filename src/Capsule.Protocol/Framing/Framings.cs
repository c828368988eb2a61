namespace Capsule.Protocol;

/// <summary>The built-in framings. Bad options throw a <see cref="DefinitionException"/> that names the mend.</summary>
public static class Framings
{
    /// <summary>Capsule, with its usual preamble.</summary>
    public static IFraming Capsule { get; } = new CapsuleFraming(Preamble.Default);

    /// <summary>What <c>framing = NAME</c> and <c>type = NAME</c> take: the types, and then the presets.</summary>
    internal static IEnumerable<string> Names =>
        [.. Enum.GetValues<FramingType>().Select(FramingText.NameOf), .. FramingPresets.ByName.Keys];

    /// <summary>Frames that start with a marker.</summary>
    /// <param name="marker">Up to 8 bytes.</param>
    /// <param name="checksum">What follows the payload. It covers all but the marker.</param>
    /// <param name="header">Layout items, such as <c>"u8 id", "u16 length"</c>.</param>
    public static IFraming Marked(
        ReadOnlySpan<byte> marker, Checksum? checksum = null, params ReadOnlySpan<string> header) =>
        Create(Options(FramingType.Marked, checksum, header) with { Marker = [.. marker] });

    /// <summary>Frames stuffed by COBS and ended by <c>00</c>.</summary>
    /// <param name="checksum">What follows the payload.</param>
    /// <param name="header">Layout items, such as <c>"u8 id"</c>. Without an id, every frame's is 0.</param>
    public static IFraming Cobs(Checksum? checksum = null, params ReadOnlySpan<string> header) =>
        Create(Options(FramingType.Cobs, checksum, header));

    /// <summary>Frames escaped and delimited as in RFC 1055.</summary>
    /// <inheritdoc cref="Cobs" path="/param"/>
    public static IFraming Slip(Checksum? checksum = null, params ReadOnlySpan<string> header) =>
        Create(Options(FramingType.Slip, checksum, header));

    /// <summary>Frames escaped by <c>7D</c> and delimited by <c>7E</c>.</summary>
    /// <inheritdoc cref="Cobs" path="/param"/>
    public static IFraming Hdlc(Checksum? checksum = null, params ReadOnlySpan<string> header) =>
        Create(Options(FramingType.Hdlc, checksum, header));

    /// <summary>Lines of text. Each is a frame of id 0.</summary>
    /// <param name="lineEnd">What ends a line that is sent.</param>
    public static IFraming Lines(string lineEnd = "\n") => Create(new(FramingType.Lines) { LineEnd = lineEnd });

    /// <summary>A type, or a preset: <c>ubx</c>, <c>ccsds</c>, <c>xbee</c>, <c>kiss</c> or <c>nmea</c>.</summary>
    public static IFraming Named(string name) => Create(OptionsNamed(name));

    /// <summary>The framing that the options describe.</summary>
    public static IFraming Create(FramingOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        FramingRules.Check(options);
        return options.Type switch
        {
            FramingType.Capsule =>
                options.Marker is [var first, var second] ? new CapsuleFraming(new(first, second)) : Capsule,
            FramingType.Marked => new MarkedFraming(options),
            FramingType.Cobs => new StuffedFraming(options, new CobsStuffing()),
            FramingType.Slip => new StuffedFraming(options, EscapeStuffing.Slip),
            FramingType.Hdlc => new StuffedFraming(options, EscapeStuffing.Hdlc),
            _ => new LineFraming(options),
        };
    }

    /// <summary>A frame in a new array.</summary>
    /// <exception cref="ArgumentException">The framing refuses it.</exception>
    internal static byte[] Encode(this IFraming framing, uint id, ReadOnlySpan<byte> payload)
    {
        var framer = framing.CreateFramer();
        var room = new byte[framer.GetMaxFrameLength(payload.Length)];
        return room[..framer.Write(id, payload, room)];
    }

    /// <summary>The options of one of <see cref="Names"/>, for further keys to change.</summary>
    internal static FramingOptions OptionsNamed(string name)
    {
        foreach (var type in Enum.GetValues<FramingType>())
        {
            if (FramingText.NameOf(type) == name) return new FramingOptions(type);
        }

        return FramingPresets.ByName.GetValueOrDefault(name) ?? throw FramingRules.Error(
            "type", $"no framing is named '{Excerpt.Of(name)}'{NearestName.Hint(name, Names)}");
    }

    private static FramingOptions Options(FramingType type, Checksum? checksum, ReadOnlySpan<string> header) =>
        new(type) { Checksum = checksum ?? Checksum.None, Header = [.. header] };
}
