namespace Capsule.Protocol;

/// <summary>One kind of packet in a capture.</summary>
/// <param name="Name">A name that the settings accept.</param>
/// <param name="Layout">Its layout items.</param>
/// <param name="Ends">Where in the capture each one ended.</param>
internal sealed record SniffedPacket(string Name, IReadOnlyList<string> Layout, IReadOnlyList<long> Ends)
{
    /// <summary>Null for a line of text.</summary>
    public uint? Id { get; init; }

    public string Codec { get; init; } = PayloadFormat.C;

    public string? Prefix { get; init; }

    public string? Separator { get; init; }

    public PacketDefinition ToDefinition()
    {
        var format = new PayloadFormat(
            LayoutItem.Pack(Name, Layout.Select(LayoutItem.Parse)), Codec,
            MaxPayload: FramingOptions.DefaultMaxPayload, Prefix: Prefix, Separator: Separator);
        return new(Name, Id ?? 0, new FieldModel(Name, PayloadCodec.Create(format), [], Constants.None));
    }
}

/// <summary>A framing, and the packets that it finds in a capture.</summary>
/// <param name="Options">The framing.</param>
/// <param name="Packets">The kinds of packet.</param>
/// <param name="Coverage">The share of the capture that is frames, or text between them.</param>
/// <param name="Trust">From 0 to 1: how much such frames prove. Bytes at a wrong baud rate can be regular too.</param>
internal sealed record Finding(
    FramingOptions Options, IReadOnlyList<SniffedPacket> Packets, double Coverage, double Trust);

/// <summary>What one framing makes of a capture.</summary>
internal sealed class Trial : IFrameSink
{
    private readonly IDeframer _deframer;
    private readonly int _length;
    private long _textBytes;

    public Trial(FramingOptions options, byte[] capture, IFrameCatalog? known = null, bool seesStart = false)
    {
        _length = capture.Length;
        _deframer = Framings.Create(options).CreateDeframer(known ?? FrameCatalog.Empty, this);
        if (seesStart) _deframer.NoteSilence();
        _deframer.Feed(capture);
        _deframer.Complete();
    }

    public List<(uint Id, byte[] Payload, long End)> Frames { get; } = [];

    public long BadChecksums => _deframer.BadChecksums;

    public double Coverage => Math.Min(1, (_deframer.FrameBytes + _textBytes) / (double)Math.Max(1, _length));

    void IFrameSink.OnFrame(uint id, ReadOnlySpan<byte> payload) =>
        Frames.Add((id, payload.ToArray(), _deframer.FrameBytes + _deframer.NoiseBytes));

    void IFrameSink.OnMismatch(uint id, ReadOnlySpan<byte> payload, long endPosition)
    {
    }

    void IFrameSink.OnText(string line) => _textBytes += line.Length + 1;
}
