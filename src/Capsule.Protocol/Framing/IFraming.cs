namespace Capsule.Protocol;

/// <summary>
/// A way to mark frames in a stream of bytes. <see cref="Framings"/> has the built-in ones. A framing is immutable, so
/// ports may share it.
/// </summary>
public interface IFraming
{
    /// <summary>Makes the reader of one stream.</summary>
    /// <param name="known">The ids and lengths that are defined, which help to tell frames from noise.</param>
    /// <param name="sink">Receives what the stream holds.</param>
    IDeframer CreateDeframer(IFrameCatalog known, IFrameSink sink);

    /// <summary>Makes the writer of one stream.</summary>
    IFramer CreateFramer();
}

/// <summary>
/// Finds the frames in a stream, however it is split. Every byte that was fed is a frame byte, a noise byte or pending.
/// Corrupt input is noise, never an exception. One thread uses it at a time.
/// </summary>
public interface IDeframer
{
    /// <summary>Bytes of good frames. A frame is counted before the sink gets it.</summary>
    long FrameBytes { get; }

    /// <summary>Bytes outside good frames, debug text included.</summary>
    long NoiseBytes { get; }

    /// <summary>Bytes that were fed and are not judged yet. The framing bounds them.</summary>
    int PendingBytes { get; }

    /// <summary>Candidates whose checksum was wrong.</summary>
    long BadChecksums { get; }

    /// <summary>Takes the next bytes, and calls the sink for what they complete.</summary>
    void Feed(ReadOnlySpan<byte> bytes);

    /// <summary>
    /// Says that the line has been silent for a while. Before the first byte, it says that the stream does not begin in
    /// the middle of a frame.
    /// </summary>
    void NoteSilence();

    /// <summary>Says that the input has ended, so that every byte is judged. A new stream may follow.</summary>
    void Complete();
}

/// <summary>Writes frames. One thread uses it at a time.</summary>
public interface IFramer
{
    /// <summary>The highest id that a frame can have; 0 if frames have no id.</summary>
    uint MaxId { get; }

    /// <summary>The most bytes that one frame carries.</summary>
    int MaxPayloadLength { get; }

    /// <summary>The room that <see cref="Write"/> needs for a payload of this length.</summary>
    int GetMaxFrameLength(int payloadLength);

    /// <summary>Why no frame can carry this, with the mend; or null if one can.</summary>
    string? GetRefusal(uint id, ReadOnlySpan<byte> payload);

    /// <summary>Writes a frame and returns its length. The destination must not overlap the payload.</summary>
    /// <exception cref="ArgumentException">The frame is refused, or the destination is too short.</exception>
    int Write(uint id, ReadOnlySpan<byte> payload, Span<byte> destination);
}

/// <summary>
/// The frames that are defined on a stream. A reload may change its answers between two calls of a deframer.
/// </summary>
public interface IFrameCatalog
{
    /// <summary>Whether no id is defined.</summary>
    bool IsEmpty { get; }

    /// <summary>The lengths that an id's payload may have, shortest first; none if the id is not defined.</summary>
    ReadOnlySpan<LengthRange> LengthsOf(uint id);
}

/// <summary>Receives what a deframer finds. Payloads are lent for the length of the call.</summary>
public interface IFrameSink
{
    /// <summary>A good frame.</summary>
    void OnFrame(uint id, ReadOnlySpan<byte> payload);

    /// <summary>A sound frame with a length that its id's definition forbids. Its bytes are noise.</summary>
    /// <param name="id">Its id.</param>
    /// <param name="payload">Its payload.</param>
    /// <param name="endPosition">How many bytes the deframer was fed up to the frame's end.</param>
    void OnMismatch(uint id, ReadOnlySpan<byte> payload, long endPosition);

    /// <summary>A printable line among the noise, without its line end.</summary>
    void OnText(string line);
}
