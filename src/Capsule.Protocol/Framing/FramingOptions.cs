using System.Collections.Immutable;

namespace Capsule.Protocol;

/// <summary>The kinds of built-in framing.</summary>
public enum FramingType
{
    /// <summary>Preamble, id, length, payload and sum.</summary>
    Capsule,

    /// <summary>Marker, header, payload, checksum and trailer, each as the options say.</summary>
    Marked,

    /// <summary>Header, payload and checksum, stuffed by COBS and ended by <c>00</c>.</summary>
    Cobs,

    /// <summary>Header, payload and checksum, escaped and delimited as in RFC 1055.</summary>
    Slip,

    /// <summary>Header, payload and checksum, escaped by <c>7D</c> and delimited by <c>7E</c>.</summary>
    Hdlc,

    /// <summary>A line of text.</summary>
    Lines,
}

/// <summary>
/// Describes a built-in framing, as a port's <c>framing</c> section does. <see cref="Framings.Create"/> checks it.
/// </summary>
/// <param name="Type">The kind, which decides what else may be set.</param>
public sealed record FramingOptions(FramingType Type)
{
    internal const int DefaultMaxPayload = 4096;

    /// <summary>Up to 8 bytes that start a marked frame; or Capsule's preamble, if it is not the usual one.</summary>
    public ImmutableArray<byte> Marker { get; init => field = value.IsDefault ? [] : value; } = [];

    /// <summary>
    /// Layout items before the payload. <c>id</c> and <c>length</c> have their meanings. Others are skipped on receipt
    /// and sent as 0, or as in <c>"u8 version = 2"</c>, which must also match.
    /// </summary>
    public ImmutableArray<string> Header { get; init => field = value.IsDefault ? [] : value; } = [];

    /// <summary>Up to 8 bytes that end a marked frame.</summary>
    public ImmutableArray<byte> Trailer { get; init => field = value.IsDefault ? [] : value; } = [];

    /// <summary>Whether the header and the checksum have their highest byte first.</summary>
    public bool BigEndian { get; init; }

    /// <summary>The payload has the header's <c>length</c> plus this many bytes.</summary>
    public int LengthAdjust { get; init; }

    /// <summary>What follows the payload, and covers the frame up to there.</summary>
    public Checksum Checksum { get; init => field = value ?? Checksum.None; } = Checksum.None;

    /// <summary>The checksum's byte order, if it is not that of <see cref="BigEndian"/>.</summary>
    public bool? ChecksumBigEndian { get; init; }

    /// <summary>Bytes at the frame's start that the checksum does not cover; by default, the marker.</summary>
    public int? ChecksumSkip { get; init; }

    /// <summary>The longest payload or line, up to 65,536 bytes. The default is 4096.</summary>
    public int MaxPayload { get; init; } = DefaultMaxPayload;

    /// <summary>What ends a line that is sent. LF, CR LF and CR all end one that is received.</summary>
    public string LineEnd { get; init => field = value ?? ""; } = "\n";

    /// <summary>The options of a built-in framing; null for any other.</summary>
    public static FramingOptions? Of(IFraming framing) => (framing as BuiltInFraming)?.Options;

    /// <summary>Reads what <see cref="ToJson"/> wrote.</summary>
    /// <exception cref="DefinitionException">The text is something else.</exception>
    public static FramingOptions FromJson(string json) =>
        FramingText.FromJson(json ?? throw new ArgumentNullException(nameof(json)));

    /// <summary>The settings that differ from the defaults, under a station file's keys, to store or send.</summary>
    public string ToJson() => FramingText.ToJson(this);

    /// <summary>Whether both have the same settings.</summary>
    public bool Equals(FramingOptions? other) => other?.ToString() == ToString();

    /// <inheritdoc/>
    public override int GetHashCode() => ToString().GetHashCode(StringComparison.Ordinal);

    /// <summary>The settings that differ from the defaults, as a station file spells them.</summary>
    public override string ToString() => FramingText.ToSettings(this);
}
