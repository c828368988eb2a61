using Capsule.Actors.Timing;
using Capsule.Actors.Transports;
using Capsule.Protocol;

namespace Capsule.Actors.Faults;

/// <summary>Bytes on their way along a bad link, in order, each piece with the time at which it arrives.</summary>
internal sealed class DelayLine(IFraming framing, IFrameCatalog known, TimeProvider clock)
{
    // Beyond these the sender must wait, as behind a full radio.
    private const int MostBytes = 1 << 20, MostPieces = 1 << 16;

    // Under a bandwidth cap, bytes trickle out in pieces of this part of a second.
    private const int PiecesPerSecond = 100;

    private readonly Dictionary<int, Damage.Progress> _streams = [];
    private readonly Dictionary<int, FrameCutter> _cutters = [];
    private readonly Queue<Piece> _pieces = new();
    private readonly List<byte> _survivors = [];
    private long _lastDue;
    private int _bytes;

    public bool IsFull => _bytes >= MostBytes || _pieces.Count >= MostPieces;

    public bool IsEmpty => _pieces.Count == 0;

    public long NextDue => _pieces.TryPeek(out var next) ? next.Due : long.MaxValue;

    /// <summary>The timestamp by which the sender has put everything on the link.</summary>
    public long SentAt { get; private set; }

    /// <summary>No bytes means that the peer has left, which keeps its place in the line.</summary>
    public void Add(ReadOnlySpan<byte> bytes, int peer, FaultScript.Way way, Delivery? delivery = null)
    {
        if (bytes.IsEmpty)
        {
            _streams.Remove(peer);
            _cutters.Remove(peer);
            _pieces.Enqueue(new Piece([], peer, _lastDue));
            return;
        }

        _survivors.Clear();
        if (framing is CapsuleFraming capsule)
        {
            _streams.TryAdd(peer, new Damage.Progress(capsule.Preamble));
            way.Damage.Apply(bytes, _streams[peer], _survivors);
        }
        else
        {
            var cutter = _cutters.GetValueOrDefault(peer) ?? (_cutters[peer] = new FrameCutter(framing, known));
            way.Damage.Apply(bytes, cutter, _survivors);
        }

        var (options, random) = (way.Options, way.Timing);
        var delay = clock.Ticks(options.Delay + (options.Jitter * random.NextDouble()));
        SentAt = Math.Max(SentAt, clock.GetTimestamp());
        for (int at = 0, size; at < _survivors.Count; at += size)
        {
            size = Math.Min(
                _survivors.Count - at, options.SplitReads is { } most ? random.Next(most) + 1 : int.MaxValue);
            if (options.Bandwidth is { } rate)
            {
                size = Math.Min(size, Math.Max(1, rate / PiecesPerSecond));
                SentAt += size * clock.TimestampFrequency / rate;
            }

            _lastDue = Math.Max(_lastDue, SentAt + delay);
            _pieces.Enqueue(new Piece([.. _survivors.Slice(at, size)], peer, _lastDue, delivery));
            _bytes += size;
        }
    }

    public Piece Take()
    {
        var piece = _pieces.Dequeue();
        _bytes -= piece.Bytes.Length;
        return piece;
    }

    public sealed record Piece(byte[] Bytes, int Peer, long Due, Delivery? Delivery = null);
}
