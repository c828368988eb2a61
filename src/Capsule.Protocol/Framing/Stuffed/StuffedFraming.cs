namespace Capsule.Protocol;

/// <summary>Frames between delimiters that stuffing keeps out of them: COBS, SLIP and HDLC.</summary>
internal sealed class StuffedFraming(FramingOptions options, Stuffing stuffing) : BuiltInFraming(options)
{
    private readonly FrameEnvelope _envelope = new(options);

    public override uint MaxId => _envelope.MaxId;

    public override int MaxPayloadLength => _envelope.Payloads.Max;

    // Two delimiters with nothing between them are an idle line.
    protected override int MinPayloadLength =>
        stuffing.MaxStuffedLength(_envelope.Overhead) == 0 ? 1 : _envelope.Payloads.Min;

    public override IDeframer CreateDeframer(IFrameCatalog known, IFrameSink sink) =>
        new StuffedDeframer(_envelope, stuffing, known, sink);

    public override int GetMaxFrameLength(int payloadLength) =>
        stuffing.MaxStuffedLength(payloadLength + _envelope.Overhead) + (stuffing.OpensFrames ? 2 : 1);

    protected override int WriteFrame(uint id, ReadOnlySpan<byte> payload, Span<byte> room)
    {
        // The frame is built at the end of the room, and stuffing never catches up with it.
        var plain = room[^(payload.Length + _envelope.Overhead)..];
        _envelope.Write(id, payload, plain);
        var length = 0;
        if (stuffing.OpensFrames) room[length++] = stuffing.Delimiter;
        length += stuffing.Stuff(plain, room[length..]);
        room[length++] = stuffing.Delimiter;
        return length;
    }
}
