using Akka.Actor;
using Akka.Event;
using Capsule.Actors.Stations;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Ports;

/// <summary>Turns a port's reads into events, and asks for the next read when it has published them all.</summary>
internal sealed class DecoderActor(Port port, StationCore station) : UntypedActor
{
    // One for each peer, so that a client that stops in mid-frame garbles no other.
    private readonly Dictionary<int, ByteStream> _streams = [];
    private readonly PacketSource _source = station.SourceFor(port.Name);
    private Deadline _gap = null!;

    protected override void PreStart()
    {
        var self = Self;
        _gap = new Deadline(station.Clock, () => self.Tell(Ring.Instance, ActorRefs.NoSender));
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Chunk chunk:
                try
                {
                    Decode(chunk);
                }
                finally
                {
                    Sender.Tell(PortActor.ReadNext.Instance, Self);
                }

                break;
            case Ring when _gap.HasPassed():
                NoteSilence();
                break;
            case PortStateChanged changed:
                EndStreams();
                station.Events.Publish(changed);
                break;
            case Finish:
                EndStreams();
                Context.Stop(Context.Parent);
                break;
        }
    }

    protected override void PostStop() => _gap.Dispose();

    private void Decode(Chunk chunk)
    {
        foreach (var tap in station.Taps)
        {
            tap.OnRead(port, chunk.Peer, chunk.Bytes.Span, chunk.Stamp);
        }

        if (chunk.Bytes.IsEmpty)
        {
            _streams.Remove(chunk.Peer, out var left);
            left?.Complete();
            return;
        }

        if (!_streams.TryGetValue(chunk.Peer, out var stream))
        {
            stream = _streams[chunk.Peer] = new ByteStream(port, _source, station);
        }

        stream.Feed(chunk.Bytes.Span, chunk.Stamp);
        if (stream.SilentAt is { } silentAt && !_gap.IsSet)
        {
            _gap.SetAt(silentAt);
        }
    }

    private void NoteSilence()
    {
        var now = station.Clock.GetTimestamp();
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
        foreach (var stream in _streams.Values)
        {
            stream.Complete();
        }

        _streams.Clear();
    }

    /// <summary>A read. Its bytes are lent, and the message is reused, until the decoder answers.</summary>
    public sealed class Chunk : IDeadLetterSuppression
    {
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
}
