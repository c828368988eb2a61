namespace Capsule.Protocol;

/// <summary>Holds the bytes of a stream of marked frames until <see cref="MarkedScanner"/> can judge them.</summary>
internal sealed class MarkedDeframer(FrameEnvelope envelope, IFrameCatalog known, IFrameSink sink) : IDeframer
{
    private const int MinCopy = 256;

    private readonly MarkedScanner _scanner = new(envelope, known);
    private readonly TextLines _text = new(sink.OnText);
    private readonly ByteQueue _held = new();

    // A candidate with a forbidden length holds nothing up: it goes by as noise, and is copied here in case it turns
    // out whole and sound.
    private readonly ByteQueue _suspectBytes = new();
    private Candidate? _suspect;

    // The held bytes are not worth judging again until they are this many.
    private int _needed;
    private bool _inStep;
    private bool _hasBegun;

    private enum Mode { Flowing, Silent, Ended }

    public long FrameBytes { get; private set; }

    public long NoiseBytes { get; private set; }

    public int PendingBytes => _held.Count;

    public long BadChecksums { get; private set; }

    public void Feed(ReadOnlySpan<byte> bytes)
    {
        _hasBegun |= !bytes.IsEmpty;
        while (_held.Count > 0 && !bytes.IsEmpty)
        {
            var taken = Math.Min(bytes.Length, Math.Max(MinCopy, _needed - _held.Count));
            _held.Append(bytes[..taken]);
            if (_held.Count >= _needed) ScanHeld(Mode.Flowing);

            // Once all that is left came with this call, it is scanned where it lies.
            if (_held.Count <= taken && taken < bytes.Length) taken -= _held.TakeAll().Length;
            bytes = bytes[taken..];
        }

        if (!bytes.IsEmpty) _held.Append(Scan(bytes, Mode.Flowing));
    }

    public void NoteSilence()
    {
        _inStep |= !_hasBegun;

        // Bare payloads have only the pauses between them to show where they start.
        ScanHeld(envelope.Overhead == 0 ? Mode.Ended : Mode.Silent);
    }

    public void Complete()
    {
        ScanHeld(Mode.Ended);
        _text.Interrupt();
        (_suspect, _inStep, _hasBegun) = (null, false, false);
    }

    private void ScanHeld(Mode mode)
    {
        // If the sink throws, these bytes are lost rather than given twice.
        var rest = 0;
        try
        {
            rest = Scan(_held.Span, mode).Length;
        }
        finally
        {
            _held.KeepLast(rest);
        }
    }

    /// <summary>Returns the bytes at the end that cannot be judged yet.</summary>
    private ReadOnlySpan<byte> Scan(ReadOnlySpan<byte> bytes, Mode mode)
    {
        // In a silence: how many bytes are left where a whole good frame is known to start.
        var goodFrom = int.MaxValue;
        while (!bytes.IsEmpty)
        {
            var noise = _scanner.Find(bytes);
            if (noise == 0)
            {
                var candidate = _scanner.Judge(bytes, _inStep, patient: mode == Mode.Flowing);
                switch (candidate.Kind)
                {
                    case CandidateKind.Frame:
                        Accept(candidate.Id, bytes[..candidate.Length]);
                        bytes = bytes[candidate.Length..];
                        continue;
                    case CandidateKind.Unfinished when mode != Mode.Ended && bytes.Length <= goodFrom:
                        var behind = mode == Mode.Silent ? _scanner.FindFrameBehind(bytes) : -1;
                        _needed = candidate.Length;
                        if (behind < 0) return bytes;
                        goodFrom = bytes.Length - behind;
                        break;
                    case CandidateKind.BadChecksum when _inStep || !envelope.Marker.IsEmpty:
                        BadChecksums++;
                        break;
                    case CandidateKind.Forbidden when _inStep || _suspect is null || !envelope.Marker.IsEmpty:
                        _suspect = _inStep || envelope.ChecksumSize > 0 || !envelope.Marker.IsEmpty ? candidate : null;
                        _suspectBytes.TakeAll();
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

    private void Accept(uint id, ReadOnlySpan<byte> frame)
    {
        _text.Interrupt();
        FrameBytes += frame.Length;
        (_suspect, _inStep) = (null, true);
        _scanner.Earn(frame.Length);
        sink.OnFrame(id, envelope.PayloadOf(frame));
    }

    private void Skip(ReadOnlySpan<byte> noise)
    {
        if (_suspect is { } suspect)
        {
            var part = noise[..Math.Min(noise.Length, suspect.Length - _suspectBytes.Count)];
            noise = noise[part.Length..];
            _suspectBytes.Append(part);
            Count(part);
            if (_suspectBytes.Count == suspect.Length) JudgeSuspect(suspect.Id, _suspectBytes.TakeAll());
        }

        if (!noise.IsEmpty) Count(noise);
    }

    private void Count(ReadOnlySpan<byte> noise)
    {
        NoiseBytes += noise.Length;
        _inStep = false;
        _scanner.Earn(noise.Length);
        _text.Feed(noise);
    }

    private void JudgeSuspect(uint id, ReadOnlySpan<byte> frame)
    {
        _suspect = null;
        if (!envelope.HasGoodTrailer(frame) || !envelope.HasGoodChecksum(frame)) return;

        // Without a marker, nothing else would find the place again in a stream of mismatches.
        _inStep = envelope.Marker.IsEmpty;
        _text.Interrupt();
        sink.OnMismatch(id, envelope.PayloadOf(frame), FrameBytes + NoiseBytes);
    }
}
