using Akka.Actor;
using Akka.Event;
using Capsule.Actors.Ports;
using Capsule.Actors.Stations;
using Capsule.Actors.Timing;
using Capsule.Actors.Transports;
using Capsule.Protocol;

namespace Capsule.Actors.Sending;

/// <summary>
/// The only writer of a port: takes one frame at a time from the outbox, so senders never interleave.
/// </summary>
internal sealed class EncoderActor(Port port, StationCore station) : UntypedActor
{
    private const int FramesPerTurn = 256;

    private readonly Pacer _pacer = new(port.Options, station.Clock);
    private Deadline _deadline = null!;
    private Connection? _connection;
    private bool _poked;

    protected override void PreStart()
    {
        var self = Self;
        _deadline = new Deadline(station.Clock, () => self.Tell(Ring.Instance, ActorRefs.NoSender));
        port.Outbox.Added = () => Poke(self);
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Look:
                _poked = false;
                break;
            case Ring:
                _deadline.HasPassed();
                break;
            case Connect connect:
                _connection = new Connection(connect.Transport);
                port.Outbox.Forwarder = connect.Transport as IForwardingTransport;
                _pacer.Connected(station.Clock.GetTimestamp());
                break;
            case Disconnect disconnect:
                Drop(disconnect.Reason);
                break;
            case WriteDone done when done.Connection == _connection:
                Conclude(done.Connection, done.Error);
                break;
        }

        Pump();
    }

    protected override void PostStop()
    {
        _deadline.Dispose();
        Drop("the port was stopped");
    }

    // However many frames are added, one message waits in the mailbox.
    private void Poke(IActorRef self)
    {
        if (!_poked)
        {
            _poked = true;
            self.Tell(Look.Instance, ActorRefs.NoSender);
        }
    }

    private void Pump()
    {
        var (outbox, now) = (port.Outbox, station.Clock.GetTimestamp());
        outbox.Expire(now);
        for (var written = 0; _connection is { Writing: null } connection && !outbox.IsEmpty
            && _pacer.ReadyAt <= now; written++)
        {
            if (written == FramesPerTurn)
            {
                Poke(Self);
                return;
            }

            if (outbox.Take(now) is { } frame)
            {
                Write(connection, frame, now);
            }

            now = station.Clock.GetTimestamp();
        }

        var waitsForPacer = _connection is { Writing: null } && !outbox.IsEmpty;
        var readyAt = waitsForPacer ? _pacer.ReadyAt : long.MaxValue;
        _deadline.SetAt(outbox.IsEmpty ? long.MaxValue : Math.Min(outbox.NextExpiry, readyAt));
    }

    private void Write(Connection connection, Outbound frame, long now)
    {
        if (connection.Transport.Refusal is { } refusal)
        {
            frame.Finish(new SendResult(SendState.Refused, $"port {port.Name} reaches nobody: {refusal}"));
            return;
        }

        if (port.Outbox.Forwarder is { } forwarder)
        {
            forwarder.Forward(frame, Forwarded);
            return;
        }

        var bytes = connection.Begin(frame, port.Options);
        _pacer.Starting(now, bytes.Length);
        try
        {
            var write = connection.Transport.WriteAsync(bytes);
            if (!write.IsCompleted)
            {
                AwaitWrite(write, connection);
                return;
            }

            write.GetAwaiter().GetResult();
        }
        catch (Exception error)
        {
            Conclude(connection, error);
            return;
        }

        Conclude(connection, error: null);
    }

    private void AwaitWrite(ValueTask write, Connection connection) =>
        write.TellOutcome(Self, error => new WriteDone(connection, error));

    private void Conclude(Connection connection, Exception? error)
    {
        if (error is not null)
        {
            Context.Parent.Tell(new PortSupervisor.Failed(error, connection.Transport));
            Drop(error.Message);
            return;
        }

        var (frame, stamp) = (connection.Writing!, station.Now);
        connection.Writing = null;
        _pacer.Written(stamp.Timestamp);
        Count(connection.Bytes.Span, stamp);
        frame.Finish(new SendResult(SendState.Sent));
    }

    private void Forwarded(Outbound frame, SendResult result)
    {
        if (result.IsSent)
        {
            Count(FrameEncoder.Encode(frame.Id, frame.Payload.Span, port.Options.Preamble), station.Now);
        }

        frame.Finish(result);
    }

    private void Count(ReadOnlySpan<byte> written, Stamp stamp)
    {
        port.Counters.FramesOut++;
        port.Counters.BytesOut += written.Length;
        foreach (var tap in station.Taps)
        {
            tap.OnWritten(port, written, stamp);
        }
    }

    private void Drop(string reason)
    {
        var frame = _connection?.Writing;
        (_connection, port.Outbox.Forwarder) = (null, null);
        frame?.Finish(new SendResult(
            SendState.Failed, $"port {port.Name} closed during the write, so the frame may have left: {reason}"));
    }

    public sealed record Connect(ITransport Transport);

    public sealed record Disconnect(string Reason) : IDeadLetterSuppression;

    private sealed record WriteDone(Connection Connection, Exception? Error) : IDeadLetterSuppression;

    private sealed record Look : IDeadLetterSuppression
    {
        public static Look Instance { get; } = new();
    }

    /// <summary>Each has its own buffer, because a dying transport may still be reading the last one.</summary>
    private sealed class Connection(ITransport transport)
    {
        private readonly byte[] _buffer = new byte[FrameEncoder.MaxCodedLength];

        public ITransport Transport => transport;

        public Outbound? Writing { get; set; }

        public ReadOnlyMemory<byte> Bytes { get; private set; }

        public ReadOnlyMemory<byte> Begin(Outbound frame, PortOptions options)
        {
            var length = FrameEncoder.Encode(frame.Id, frame.Payload.Span, _buffer, options.Preamble);
            if (frame.Payload.IsEmpty && options.PadEmptyFrames)
            {
                _buffer[length++] = 0;
            }

            Writing = frame;
            return Bytes = _buffer.AsMemory(0, length);
        }
    }
}
