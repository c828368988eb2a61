namespace Capsule.Protocol;

/// <summary>A framing that options describe. Writing needs no state, so it is its own framer.</summary>
internal abstract class BuiltInFraming(FramingOptions options) : IFraming, IFramer
{
    public FramingOptions Options => options;

    public abstract uint MaxId { get; }

    public abstract int MaxPayloadLength { get; }

    /// <summary>Where the length starts in a frame on the wire, if it has a fixed place.</summary>
    public virtual int? LengthOffset => null;

    protected virtual int MinPayloadLength => 0;

    public abstract IDeframer CreateDeframer(IFrameCatalog known, IFrameSink sink);

    public IFramer CreateFramer() => this;

    public abstract int GetMaxFrameLength(int payloadLength);

    public virtual string? GetRefusal(uint id, ReadOnlySpan<byte> payload) =>
        id > MaxId ? IdRefusal(id)
        : payload.Length > MaxPayloadLength || payload.Length < MinPayloadLength ? LengthRefusal(payload.Length)
        : null;

    /// <summary>Why no packet with this id and these lengths could ever be received; or null.</summary>
    public virtual string? GetRefusal(uint id, LengthRange lengths) =>
        id > MaxId ? IdRefusal(id)
        : lengths.Overlaps(new(MinPayloadLength, MaxPayloadLength)) ? null
        : LengthRefusal(lengths.Min);

    public int Write(uint id, ReadOnlySpan<byte> payload, Span<byte> destination)
    {
        if (GetRefusal(id, payload) is { } refusal) throw new ArgumentException(refusal, nameof(payload));

        var room = GetMaxFrameLength(payload.Length);
        return destination.Length >= room
            ? WriteFrame(id, payload, destination[..room])
            : throw new ArgumentException($"The frame needs {room} bytes; see GetMaxFrameLength.", nameof(destination));
    }

    public override bool Equals(object? obj) => obj is BuiltInFraming other && other.Options == Options;

    public override int GetHashCode() => Options.GetHashCode();

    /// <summary>What follows <c>framing =</c> in a station file: a name if it has one.</summary>
    public override string ToString() =>
        Framings.Names.FirstOrDefault(name => Framings.OptionsNamed(name) == Options) ?? Options.ToString();

    /// <summary>Writes a frame that is not refused into room of <see cref="GetMaxFrameLength"/> bytes.</summary>
    protected abstract int WriteFrame(uint id, ReadOnlySpan<byte> payload, Span<byte> room);

    private string IdRefusal(uint id) => MaxId == 0
        ? $"The id is {id}, and this framing's frames have none; use 0, or a framing with an id in its header."
        : $"The id is {id}, and a frame's is from 0 to {MaxId}.";

    private string LengthRefusal(int length) =>
        $"The payload has {length} bytes, and a frame carries {MinPayloadLength} to {MaxPayloadLength}; "
        + (length < MinPayloadLength ? "add to it." : "split it over several frames.");
}
