using Akka.Actor;
using Akka.Event;
using Capsule.Actors.Events;
using Capsule.Actors.Loop;
using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors.Ports;

/// <summary>
/// Turns a port's reads into events, and asks for the next read when it has published them all. A port that has used
/// its time slice waits for the loop's next turn, in mid-read if need be, so no flood holds up another port.
/// </summary>
internal sealed class DecoderActor(
    Port port, PacketSources sources, StationLoop loop, EventHub events, TrafficTaps taps) : UntypedActor
{
    private const int SmallestPiece = 32;

    // One for each peer, so that a client that stops in mid-frame garbles no other.
    private readonly Dictionary<int, ByteStream> _streams = [];
    private readonly long _timeSlice = loop.Clock.Ticks(StationLoop.TimeSlice);
    private readonly long _gapTicks = loop.Clock.Ticks(port.Options.Gap);
    private (PacketSource Source, int Version) _definitions;
    private (int Peer, ByteStream? Stream) _latest;
    private Deadline _gap = null!;
    private Action _resume = null!;

    // A peer whose next byte is known to start a frame. A stream that is joined in mid-line must drop that line.
    private int? _alignedPeer;

    // How many more times the timer must find a newly opened port silent before that counts.
    private int _silencesToWait;

    // The read under way, and what is left of it.
    private Chunk? _chunk;
    private ReadOnlyMemory<byte> _undecoded;

    // How many bytes fit a time slice, as the last ones showed. On a virtual clock all do, so runs repeat exactly.
    private int _pieceSize = loop.IsRealTime ? 8 * SmallestPiece : int.MaxValue;
    private (long Number, long EndsAt) _turn = (-1, 0);

    protected override void PreStart()
    {
        var self = Self;
        _gap = new Deadline(loop.Clock, () => self.Tell(TimerElapsed.Instance, ActorRefs.NoSender));
        _resume = () => self.Tell(Resume.Instance, ActorRefs.NoSender);

        // Before the port opens: done at the first read, this holds up a fast device until its buffer overruns.
        _definitions = (sources.For(port.Name), sources.Version);
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Chunk chunk:
                Decode(mayYield: false);
                (_chunk, _undecoded) = (chunk, chunk.Bytes);
                if (chunk.Bytes.IsEmpty)
                {
                    EndStream(chunk);
                }

                Decode(mayYield: true);
                break;
            case Resume:
                Decode(mayYield: true);
                break;
            case TimerElapsed when _gap.HasPassed():
                NoteOpeningSilence();
                NoteSilence();
                break;
            case PortStateChanged changed:
                EndStreams();
                AwaitOpeningSilence(changed.State == PortState.Open);
                events.Publish(changed);
                break;
            case Finish:
                EndStreams();
                Context.Stop(Context.Parent);
                break;
        }
    }

    // Also if it is killed, no byte goes uncounted.
    protected override void PostStop()
    {
        EndStreams();
        _gap.Dispose();
    }

    private void Decode(bool mayYield)
    {
        if (_chunk is not { } chunk)
        {
            return;
        }

        var now = loop.Clock.GetTimestamp();
        _turn = _turn.Number == loop.TurnNumber ? _turn : (loop.TurnNumber, now + _timeSlice);
        mayYield &= loop.IsRealTime;
        try
        {
            while (!_undecoded.IsEmpty && !(mayYield && now >= _turn.EndsAt))
            {
                now = DecodePiece(chunk, now);
            }
        }
        finally
        {
            if (_undecoded.IsEmpty && !(mayYield && now >= _turn.EndsAt))
            {
                _chunk = null;
                if (chunk.Reader is { } reader)
                {
                    loop.Post(reader);
                }
            }
            else
            {
                loop.Yield(_resume);
            }
        }
    }

    /// <summary>Gives the timestamp afterwards. After a few bytes that is not worth reading the clock for.</summary>
    private long DecodePiece(Chunk chunk, long began)
    {
        var piece = _undecoded.Span[..Math.Min(_undecoded.Length, _pieceSize)];
        _undecoded = _undecoded[piece.Length..];
        var stream = StreamOf(chunk);
        Tap(chunk, piece);
        stream.Feed(piece, chunk.Stamp, silentAt: began + _gapTicks);
        if (stream.SilentAt is { } silentAt && !_gap.IsSet)
        {
            _gap.SetAt(silentAt);
        }

        if (piece.Length < SmallestPiece)
        {
            return began;
        }

        var ended = loop.Clock.GetTimestamp();
        var fits = ended > began && loop.IsRealTime ? piece.Length * _timeSlice / (ended - began) : int.MaxValue;
        _pieceSize = (int)Math.Clamp(fits, SmallestPiece, int.MaxValue);
        return ended;
    }

    private ByteStream StreamOf(Chunk chunk)
    {
        if (_definitions.Version != sources.Version)
        {
            _definitions = (sources.For(port.Name), sources.Version);
            _streams.Values.ToList().ForEach(each => each.Redefine(_definitions.Source));
        }

        if (_latest.Stream is null || _latest.Peer != chunk.Peer)
        {
            var stream = _streams.GetValueOrDefault(chunk.Peer) ?? (_streams[chunk.Peer] = StartStream(chunk));
            _latest = (chunk.Peer, stream);
        }

        return _latest.Stream;
    }

    private ByteStream StartStream(Chunk first)
    {
        var stream = new ByteStream(port, _definitions.Source, sources.Payloads, events);
        if (port.Framing is not CapsuleFraming && (port.StartsAtFrame || _alignedPeer == first.Peer))
        {
            // An empty read before a stream's first bytes tells a replay the same.
            Tap(first, []);
            stream.NoteSilence();
        }

        (_alignedPeer, _silencesToWait, port.Outbox.Questions.IsListening) = (null, 0, true);
        return stream;
    }

    private void EndStream(Chunk empty)
    {
        Tap(empty, []);
        _latest = default;
        _alignedPeer = _streams.Remove(empty.Peer, out var left) ? null : empty.Peer;
        left?.Complete();
    }

    private void Tap(Chunk chunk, ReadOnlySpan<byte> bytes)
    {
        foreach (var tap in taps.All)
        {
            tap.OnRead(port, chunk.Peer, bytes, chunk.Stamp);
        }
    }

    // In two halves, so that a thread that was held up reads what has come before it calls the line silent.
    private void AwaitOpeningSilence(bool isOpen)
    {
        var waits = isOpen && port is { Framing: not CapsuleFraming, StartsAtFrame: false, Transport: not null };
        (_alignedPeer, _silencesToWait, port.Outbox.Questions.IsListening) = (null, waits ? 2 : 0, isOpen && !waits);
        if (waits)
        {
            _gap.SetAfter(port.Options.Gap / 2);
        }
    }

    private void NoteOpeningSilence()
    {
        if (_silencesToWait == 2)
        {
            _gap.SetAfter(port.Options.Gap / 2);
        }
        else if (_silencesToWait == 1)
        {
            (_alignedPeer, port.Outbox.Questions.IsListening) = (0, true);
        }

        _silencesToWait = Math.Max(0, _silencesToWait - 1);
    }

    private void NoteSilence()
    {
        // Bytes that wait to be decoded, or waited through a pause, are no silence.
        var now = loop.Clock.GetTimestamp();
        if (_chunk is not null || now - _gapTicks < loop.Pauses.Observe(now)?.To)
        {
            _gap.SetAt(now + _gapTicks);
            return;
        }

        foreach (var stream in _streams.Values.Where(stream => stream.SilentAt <= now))
        {
            stream.NoteSilence();
        }

        if (_streams.Values.Min(stream => stream.SilentAt) is { } next)
        {
            _gap.SetAt(next);
        }
    }

    private void EndStreams()
    {
        Decode(mayYield: false);
        foreach (var stream in _streams.Values)
        {
            stream.Complete();
        }

        _streams.Clear();
        _latest = default;
    }

    /// <summary>A read. Its bytes are lent, and the message is reused, until its reader's next turn.</summary>
    public sealed class Chunk : IDeadLetterSuppression
    {
        /// <summary>Gets a turn when the bytes are decoded.</summary>
        public IThreadPoolWorkItem? Reader { get; init; }

        public ReadOnlyMemory<byte> Bytes { get; private set; }

        public int Peer { get; private set; }

        public Stamp Stamp { get; private set; }

        public Chunk Set(ReadOnlyMemory<byte> bytes, int peer, Stamp stamp)
        {
            (Bytes, Peer, Stamp) = (bytes, peer, stamp);
            return this;
        }
    }

    /// <summary>The port is stopping.</summary>
    public sealed record Finish : IDeadLetterSuppression;

    private sealed record Resume : IDeadLetterSuppression
    {
        public static Resume Instance { get; } = new();
    }
}
