using static Capsule.Protocol.FrameEncoder;

namespace Capsule.Protocol;

/// <summary>Receives a frame. The payload is lent for the length of the call.</summary>
public delegate void FrameCallback(byte id, ReadOnlySpan<byte> payload);

/// <summary>
/// Finds the frames in a stream of bytes, however it is split, and finds its way back after damage. It allocates
/// nothing per frame and holds back at most two frames' worth of bytes. One thread uses it at a time.
/// </summary>
/// <param name="onFrame">Called for each frame, from within the call that completed it.</param>
/// <param name="preamble">The start of every frame; <see cref="Preamble.Default"/> if left out.</param>
/// <param name="lengths">The ids that are defined, if any.</param>
public sealed class FrameDecoder(FrameCallback onFrame, Preamble? preamble = null, ExpectedLengths? lengths = null)
    : IDeframer
{
    private FrameScanner _scanner = new(preamble ?? Preamble.Default, lengths);
    private readonly byte[] _held = new byte[FrameScanner.MaxLookahead + MaxCodedLength];
    private readonly TextLines? _lines;

    // Takes the place of the callbacks, so that a frame costs one indirect call either way.
    private readonly IFrameSink? _sink;

    // How many of the coming noise bytes are the payload of a mismatch, and so no debug text.
    private int _muted;

    internal FrameDecoder(IFrameSink sink, Preamble preamble, ExpectedLengths? lengths)
        : this(static (_, _) => { }, preamble, lengths) => (_sink, _lines) = (sink, new TextLines(sink.OnText));

    private enum Mode
    {
        Flowing,
        Silent,
        Ended,
    }

    /// <summary>
    /// Called for a good checksum with a length that its id's definition forbids. Its bytes count as noise.
    /// </summary>
    public FrameCallback? OnMismatch { get; init; }

    /// <summary>
    /// Called for each printable line between frames, without its CR and LF. Long lines come in pieces.
    /// </summary>
    public Action<string>? OnText
    {
        get => _lines?.OnLine;
        init => _lines = value is null ? null : new TextLines(value);
    }

    /// <summary>Bytes that were fed and are not judged yet. Every other byte is a frame byte or a noise byte.</summary>
    public int PendingBytes { get; private set; }

    /// <summary>Bytes of good frames, preamble to checksum.</summary>
    public long FrameBytes { get; private set; }

    /// <summary>Bytes outside good frames, debug text included.</summary>
    public long NoiseBytes { get; private set; }

    /// <summary>Candidates whose checksum was wrong.</summary>
    public long BadChecksums { get; private set; }

    /// <summary>Replaces the ids that are defined, and keeps the bytes that are held.</summary>
    internal void Expect(ExpectedLengths? now) => _scanner = new(preamble ?? Preamble.Default, now);

    /// <summary>Takes the next byte.</summary>
    public void Feed(byte value) => Feed(new ReadOnlySpan<byte>(in value));

    /// <summary>Takes the next bytes. If a callback throws, the rest of them is lost.</summary>
    public void Feed(ReadOnlySpan<byte> bytes)
    {
        // Bytes are copied only until the candidate that was held back is settled; the rest is scanned in place.
        while (PendingBytes > 0 && !bytes.IsEmpty)
        {
            var (held, taken) = (PendingBytes, Math.Min(bytes.Length, MaxCodedLength));
            bytes[..taken].CopyTo(_held.AsSpan(held));
            var rest = Scan(_held.AsSpan(0, held + taken), Mode.Flowing);
            if (rest.Length <= taken && taken < bytes.Length)
            {
                bytes = bytes[(taken - rest.Length)..];
            }
            else
            {
                Hold(rest);
                bytes = bytes[taken..];
            }
        }

        if (!bytes.IsEmpty)
        {
            Hold(Scan(bytes, Mode.Flowing));
        }
    }

    /// <summary>
    /// Says that the line has been silent for a while. An unfinished candidate is given up if a whole good frame lies
    /// behind it, and otherwise keeps waiting, so a slow link loses nothing.
    /// </summary>
    public void NoteSilence() => Hold(Scan(_held.AsSpan(0, PendingBytes), Mode.Silent));

    /// <summary>Says that the input has ended, so that every byte is judged. A new stream may follow.</summary>
    public void Complete()
    {
        Scan(_held.AsSpan(0, PendingBytes), Mode.Ended);
        _lines?.Interrupt();
        _muted = 0;
    }

    private void Hold(ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(_held);
        PendingBytes = bytes.Length;
    }

    /// <summary>Returns the bytes at the end that cannot be judged yet.</summary>
    private ReadOnlySpan<byte> Scan(ReadOnlySpan<byte> bytes, Mode mode)
    {
        PendingBytes = 0;
        var scanner = _scanner;
        while (!bytes.IsEmpty)
        {
            var noise = scanner.Find(bytes);
            if (noise == 0)
            {
                var verdict = scanner.Judge(bytes, patient: mode == Mode.Flowing);
                if (verdict == Verdict.Frame)
                {
                    bytes = bytes[Accept(bytes)..];
                    continue;
                }

                if (!GivesUp(bytes, verdict, mode))
                {
                    break;
                }

                // One byte only: a false header may hide a real frame.
                noise = 1;
            }

            Skip(bytes[..noise]);
            bytes = bytes[noise..];
        }

        return bytes;
    }

    private int Accept(ReadOnlySpan<byte> frame)
    {
        var length = frame[3] + Overhead;
        FrameBytes += length;
        _muted = 0;
        _lines?.Interrupt();
        var payload = frame.Slice(HeaderLength, frame[3]);
        if (_sink is not null) _sink.OnFrame(frame[2], payload);
        else onFrame(frame[2], payload);
        return length;
    }

    private bool GivesUp(ReadOnlySpan<byte> candidate, Verdict verdict, Mode mode)
    {
        switch (verdict)
        {
            case Verdict.Unfinished:
                return mode == Mode.Ended || (mode == Mode.Silent && _scanner.HoldsFrame(candidate[1..]));
            case Verdict.BadChecksum:
                BadChecksums++;
                break;
            case Verdict.Mismatch:
                _muted = Math.Max(_muted, candidate[3] + Overhead);
                _lines?.Interrupt();
                var payload = candidate.Slice(HeaderLength, candidate[3]);
                OnMismatch?.Invoke(candidate[2], payload);
                _sink?.OnMismatch(candidate[2], payload, FrameBytes + NoiseBytes + payload.Length + Overhead);
                break;
        }

        return true;
    }

    private void Skip(ReadOnlySpan<byte> noise)
    {
        NoiseBytes += noise.Length;
        var muted = Math.Min(_muted, noise.Length);
        _muted -= muted;
        _lines?.Feed(noise[muted..]);
    }
}
