using Capsule.Protocol;

namespace Capsule.Actors.Faults;

/// <summary>
/// Cuts a stream into its frames and the bytes between them, by watching a deframer count. It holds back what the
/// deframer does, which the framing bounds.
/// </summary>
internal sealed class FrameCutter : IFrameSink
{
    private readonly List<(uint? Id, byte[] Bytes)> _pieces = [];
    private readonly ByteQueue _held = new();
    private readonly IDeframer _deframer;
    private long _cut;
    private long _frameBytes;

    public FrameCutter(IFraming framing, IFrameCatalog known)
    {
        LengthOffset = (framing as BuiltInFraming)?.LengthOffset;
        _deframer = framing.CreateDeframer(known, this);
        _deframer.NoteSilence();
    }

    /// <summary>Where a frame's length is, if it has a fixed place.</summary>
    public int? LengthOffset { get; }

    private long Judged => _deframer.FrameBytes + _deframer.NoiseBytes;

    /// <summary>The pieces that these bytes complete, in order. Only a frame has an id.</summary>
    public List<(uint? Id, byte[] Bytes)> Cut(ReadOnlySpan<byte> bytes)
    {
        _pieces.Clear();
        _held.Append(bytes);

        // Byte by byte, so that the LF after a line's CR is not counted with the next line.
        foreach (ref readonly var value in bytes)
        {
            _deframer.Feed(new ReadOnlySpan<byte>(in value));
            _frameBytes = _deframer.FrameBytes;
        }

        // A whole frame must not wait here for another to vouch for it.
        _deframer.NoteSilence();
        Take(id: null, Judged);
        return _pieces;
    }

    /// <summary>Gives up what is held back.</summary>
    public byte[] Flush()
    {
        if (_held.Count == 0)
        {
            return [];
        }

        var held = _held.Span.ToArray();
        _deframer.Complete();
        _deframer.NoteSilence();
        _held.TakeAll();
        (_cut, _frameBytes) = (Judged, _deframer.FrameBytes);
        return held;
    }

    public void OnFrame(uint id, ReadOnlySpan<byte> payload)
    {
        Take(id: null, Judged - (_deframer.FrameBytes - _frameBytes));
        Take(id, Judged);
        _frameBytes = _deframer.FrameBytes;
    }

    public void OnMismatch(uint id, ReadOnlySpan<byte> payload, long endPosition)
    {
    }

    public void OnText(string line)
    {
    }

    private void Take(uint? id, long end)
    {
        if ((int)(end - _cut) is > 0 and var count)
        {
            _pieces.Add((id, _held.Span[..count].ToArray()));
            _held.KeepLast(_held.Count - count);
            _cut = end;
        }
    }
}
