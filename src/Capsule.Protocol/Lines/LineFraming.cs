using System.Text;

namespace Capsule.Protocol;

/// <summary>Lines of text. Each is a frame of id 0, whose payload has neither line end nor checksum.</summary>
internal sealed class LineFraming(FramingOptions options) : BuiltInFraming(options)
{
    private readonly byte[] _lineEnd = Encoding.ASCII.GetBytes(options.LineEnd);

    public override uint MaxId => 0;

    public override int MaxPayloadLength => Options.MaxPayload;

    private int ChecksumLength => Options.Checksum.Size > 0 ? NmeaChecksum.Length : 0;

    public override IDeframer CreateDeframer(IFrameCatalog known, IFrameSink sink) =>
        new LineDeframer(MaxPayloadLength, ChecksumLength > 0, sink);

    public override int GetMaxFrameLength(int payloadLength) => payloadLength + ChecksumLength + _lineEnd.Length;

    public override string? GetRefusal(uint id, ReadOnlySpan<byte> payload) =>
        payload.ContainsAny((byte)'\r', (byte)'\n') || payload.IndexOf(_lineEnd) >= 0
            ? "The text holds a line end, which would make it two lines; send each by itself."
            : base.GetRefusal(id, payload);

    protected override int WriteFrame(uint id, ReadOnlySpan<byte> payload, Span<byte> room)
    {
        payload.CopyTo(room);
        if (ChecksumLength > 0) NmeaChecksum.Write(payload, room[payload.Length..]);
        _lineEnd.CopyTo(room[^_lineEnd.Length..]);
        return room.Length;
    }
}
