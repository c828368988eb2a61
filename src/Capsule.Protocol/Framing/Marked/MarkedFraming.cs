namespace Capsule.Protocol;

/// <summary>Frames that lie in the stream as they are, found by their marker and header.</summary>
internal sealed class MarkedFraming(FramingOptions options) : BuiltInFraming(options)
{
    private readonly FrameEnvelope _envelope = new(options);

    public override uint MaxId => _envelope.MaxId;

    public override int MaxPayloadLength => _envelope.Payloads.Max;

    public override int? LengthOffset => _envelope.LengthOffset;

    protected override int MinPayloadLength => _envelope.Overhead == 0 ? 1 : _envelope.Payloads.Min;

    public override IDeframer CreateDeframer(IFrameCatalog known, IFrameSink sink) =>
        new MarkedDeframer(_envelope, known, sink);

    public override int GetMaxFrameLength(int payloadLength) => payloadLength + _envelope.Overhead;

    public override string? GetRefusal(uint id, LengthRange lengths) =>
        _envelope.HasLength || lengths.Min == lengths.Max
            ? base.GetRefusal(id, lengths)
            : "The payload's length varies, and this framing's frames do not say it; give the packet a fixed length.";

    protected override int WriteFrame(uint id, ReadOnlySpan<byte> payload, Span<byte> room)
    {
        _envelope.Write(id, payload, room);
        return room.Length;
    }
}
