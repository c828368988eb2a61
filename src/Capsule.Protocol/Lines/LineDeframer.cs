namespace Capsule.Protocol;

/// <summary>
/// Cuts a stream at LF, CR LF or CR. A line is a frame if its start was seen and it holds no control character; with
/// NMEA's checksum, if that is right.
/// </summary>
internal sealed class LineDeframer(int maxLength, bool hasChecksum, IFrameSink sink) : IDeframer
{
    private readonly int _maxHeld = maxLength + NmeaChecksum.Length + ByteOrderMark.Length;
    private readonly TextLines _text = new(sink.OnText);
    private readonly ByteQueue _held = new();
    private bool _sawStart;
    private bool _isTooLong;

    // The last byte was the CR of a frame, so an LF belongs to that frame too.
    private bool _awaitsLineFeed;

    public long FrameBytes { get; private set; }

    public long NoiseBytes { get; private set; }

    public int PendingBytes => _held.Count;

    public long BadChecksums { get; private set; }

    private static ReadOnlySpan<byte> ByteOrderMark => [0xEF, 0xBB, 0xBF];

    public void Feed(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            var isLineFeed = _awaitsLineFeed && bytes[0] == '\n';
            _awaitsLineFeed = false;
            if (isLineFeed)
            {
                FrameBytes++;
                bytes = bytes[1..];
                continue;
            }

            var end = bytes.IndexOfAny((byte)'\r', (byte)'\n');
            var part = end < 0 ? bytes : bytes[..end];
            if (_isTooLong || _held.Count + part.Length > _maxHeld)
            {
                _isTooLong = true;
                Skip(_held.TakeAll(), _sawStart);
                Skip(part, _sawStart);
            }
            else if (end < 0 || _held.Count > 0)
            {
                _held.Append(part);
            }

            if (end < 0) return;

            Close(_isTooLong ? [] : _held.Count > 0 ? _held.TakeAll() : part, bytes[end]);
            bytes = bytes[(end + 1)..];
        }
    }

    public void NoteSilence() => _sawStart |= _held.Count == 0 && !_isTooLong;

    public void Complete()
    {
        // A line without its end may have lost digits.
        Skip(_held.TakeAll(), _sawStart);
        _text.Interrupt();
        (_sawStart, _isTooLong, _awaitsLineFeed) = (false, false, false);
    }

    private void Close(ReadOnlySpan<byte> line, byte lineEnd)
    {
        var sawStart = _sawStart;
        (_sawStart, _isTooLong) = (true, false);
        if (line.StartsWith(ByteOrderMark))
        {
            NoiseBytes += ByteOrderMark.Length;
            line = line[ByteOrderMark.Length..];
            sawStart = true;
        }

        var stated = hasChecksum ? NmeaChecksum.Stated(line) : null;
        var content = stated is null ? line : line[..^NmeaChecksum.Length];
        var start = stated is { } checksum ? FindSentence(content, checksum, sawStart)
            : sawStart && !hasChecksum ? 0
            : -1;
        if (start >= 0 && IsText(content[start..]))
        {
            NoiseBytes += start;
            FrameBytes += line.Length - start + 1;
            _awaitsLineFeed = lineEnd == '\r';
            sink.OnFrame(0, content[start..]);
            return;
        }

        if (stated is not null && sawStart) BadChecksums++;
        Skip(line, isText: sawStart && stated is null);
        Skip(new(in lineEnd), isText: true);
    }

    private bool IsText(ReadOnlySpan<byte> line) =>
        line.Length > 0 && line.Length <= maxLength && !line.ContainsAny(LineText.ControlBytes);

    // A sentence may follow binary data, or the stump of another, with no line end between them.
    private static int FindSentence(ReadOnlySpan<byte> content, byte checksum, bool sawStart)
    {
        var start = content.LastIndexOf((byte)'$');
        while (start > 0 && content[start - 1] == '$') start--;
        return start >= 0 && NmeaChecksum.Compute(content[start..]) == checksum ? start
            : (sawStart || content is [(byte)'!', ..]) && NmeaChecksum.Compute(content) == checksum ? 0
            : -1;
    }

    private void Skip(ReadOnlySpan<byte> noise, bool isText)
    {
        NoiseBytes += noise.Length;
        if (isText) _text.Feed(noise);
    }
}
