namespace Capsule.Protocol;

/// <summary>Capsule's own encoder and decoder, as a framing.</summary>
internal sealed class CapsuleFraming(Preamble preamble) : BuiltInFraming(
    new(FramingType.Capsule) { Marker = preamble == Preamble.Default ? [] : [preamble.First, preamble.Second] })
{
    public Preamble Preamble => preamble;

    public override uint MaxId => byte.MaxValue;

    public override int MaxPayloadLength => FrameEncoder.MaxPayloadLength;

    public override int? LengthOffset => FrameEncoder.HeaderLength - 1;

    public override IDeframer CreateDeframer(IFrameCatalog known, IFrameSink sink) =>
        new FrameDecoder(sink, preamble, ExpectedLengths.From(known));

    public override int GetMaxFrameLength(int payloadLength) => payloadLength + FrameEncoder.Overhead;

    protected override int WriteFrame(uint id, ReadOnlySpan<byte> payload, Span<byte> room) =>
        FrameEncoder.Encode((byte)id, payload, room, preamble);
}
