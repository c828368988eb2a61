using System.Runtime.CompilerServices;
using Akka.Actor;
using Akka.Event;
using Capsule.Actors.Sending;
using Capsule.Actors.Settings;
using Capsule.Actors.Timing;
using Capsule.Actors.Transports;

namespace Capsule.Actors.Ports;

/// <summary>
/// One attempt at a device: opens it, then reads whenever the decoder asks, so a decoder that lags drops nothing.
/// It ends by throwing; the next attempt is a new actor, which late results cannot reach.
/// </summary>
internal sealed class PortActor(Port port, ITransport transport, TransportContext context) : UntypedActor
{
    private const int ReadSize = 4096;

    private static readonly TimeSpan OpenTimeout = TimeSpan.FromSeconds(10);

    // Nothing tells how long bytes waited before a port first opened, so they are taken to be older than any limit.
    private static readonly TimeSpan UnknownAge = TimeSpan.FromDays(31);

    private readonly byte[] _buffer = new byte[ReadSize];
    private readonly TimeProvider _clock = context.Time;
    private readonly PauseDetector _pauses = context.Loop.Pauses;
    private readonly ArrivalEstimator _arrivals = new(context.Time);
    private readonly DecoderActor.Chunk _chunk = new();
    private readonly IForwardingTransport? _remote = transport as IForwardingTransport;
    private ConfiguredValueTaskAwaitable<TransportRead>.ConfiguredValueTaskAwaiter _read;
    private CancellationTokenSource _stopping = null!;
    private Deadline _deadline = null!;
    private Action _readDone = null!;
    private long _waitingSince;
    private bool _hasRead;

    protected override void PreStart()
    {
        var self = Self;
        _stopping = new CancellationTokenSource();
        _deadline = new Deadline(_clock, () => self.Tell(TimerElapsed.Instance, ActorRefs.NoSender));
        _readDone = () => self.Tell(ReadDone.Instance, ActorRefs.NoSender);
        Become(Opening);
        self.Tell(new Open());
    }

    private void Opening(object message)
    {
        switch (message)
        {
            case Open:
                _deadline.SetAfter(OpenTimeout);
                transport.OpenAsync(_stopping.Token).TellOutcome(Self, error => new OpenDone(error));
                break;
            case OpenDone { Error: null }:
                _deadline.Clear();
                Become(Reading);
                Context.Parent.Tell(new Opened());
                break;
            case OpenDone { Error: var error }:
                throw new IOException(error.Message, error);
            case TimerElapsed when _deadline.HasPassed():
                throw new TimeoutException(
                    $"{port.Transport?.Description} did not open within {Quantities.Format(OpenTimeout)}; "
                    + "check that it is on and reachable");
            default:
                OnReceive(message);
                break;
        }
    }

    private void Reading(object message)
    {
        switch (message)
        {
            case ReadNext:
                Read();
                break;
            case ReadDone:
                HandOver();
                break;
            case TimerElapsed when _deadline.HasPassed():
                throw new TimeoutException(
                    $"nothing was heard for {Quantities.Format(port.Options.SilenceTimeout!.Value)}; "
                    + "check the device, or raise silence-timeout");
            default:
                OnReceive(message);
                break;
        }
    }

    // Shared by every state.
    protected override void OnReceive(object message)
    {
        if (message is not TimerElapsed)
        {
            Unhandled(message);
        }
    }

    protected override void PostStop()
    {
        _deadline.Dispose();
        _stopping.Cancel();
        _stopping.Dispose();
    }

    // PipeTo would allocate a task and a message for every read.
    private void Read()
    {
        if (port.Options.SilenceTimeout is { } timeout)
        {
            _deadline.SetAfter(timeout);
        }

#pragma warning disable CA2012 // The awaiter's result is taken exactly once, in HandOver.
        _read = transport.ReadAsync(_buffer).ConfigureAwait(false).GetAwaiter();
#pragma warning restore CA2012
        if (_read.IsCompleted)
        {
            _waitingSince = long.MaxValue;
            HandOver();
        }
        else
        {
            _waitingSince = _arrivals.HasBacklog ? _clock.GetTimestamp() : long.MinValue;
            _read.UnsafeOnCompleted(_readDone);
        }
    }

    private void HandOver()
    {
        var (count, peer) = _read.GetResult();
        _deadline.Clear();
        port.BeforeDecode?.Invoke();
        port.Decoder.Tell(
            _chunk.Set(_buffer.AsMemory(0, count), peer, _remote?.Arrived ?? Arrival(count, peer)), Self);
    }

    // The wall clock shows when the bytes were read. Ages and expiries count from when they may have arrived.
    private Stamp Arrival(int count, int peer)
    {
        var (now, isFull) = (Stamp.Now(_clock), count > ReadSize / 2);
        var pause = _pauses.Observe(now.Timestamp);
        var earliest = _arrivals.ArrivalOf(now.Timestamp, _waitingSince, isFull, hasPeers: peer != 0, pause);
        (var isFirst, _hasRead) = (!_hasRead, true);
        if (isFirst && transport is IBufferedTransport { HadInputAtOpening: true })
        {
            earliest = port.ClosedAt ?? now.Timestamp - _clock.Ticks(UnknownAge);
            _arrivals.BeginBacklog(earliest, isFull);
        }

        return now with { Timestamp = earliest };
    }

    /// <summary>To the supervisor, which answers with the first <see cref="ReadNext"/>.</summary>
    public sealed record Opened;

    public sealed record ReadNext : IDeadLetterSuppression
    {
        public static ReadNext Instance { get; } = new();
    }

    private sealed record Open;

    private sealed record OpenDone(Exception? Error) : IDeadLetterSuppression;

    private sealed record ReadDone : IDeadLetterSuppression
    {
        public static ReadDone Instance { get; } = new();
    }
}
