using System.Text;
using Akka.Actor;
using Akka.Event;
using Capsule.Actors.Events;
using Capsule.Actors.Loop;
using Capsule.Actors.Ports;
using Capsule.Actors.Timing;
using Capsule.Actors.Transports;

namespace Capsule.Actors.Sending;

/// <summary>
/// The only writer of a port: takes one frame at a time from the outbox, so senders never interleave. Where the
/// transport can tell, a frame is sent only once it has left the transport's buffers.
/// </summary>
internal sealed class EncoderActor(Port port, StationLoop loop, EventHub events, TrafficTaps taps) : UntypedActor
{
    private const int FramesPerTurn = 256;

    // The kernel has no event for an empty queue, so it is polled: soon, and then less often. While only routed
    // frames are in it nobody waits, and the poll only has to notice a stuck one.
    private const int LongestPollMilliseconds = 16, RoutedPollMilliseconds = 100;

    private readonly Pacer _pacer = new(port.Options, loop.Clock);
    private readonly IActorRef _self = Context.Self;
    private readonly IActorRef _supervisor = Context.Parent;
    private Deadline _deadline = null!;
    private Deadline _nextPoll = null!;
    private PortConnection? _connection;
    private int _pollMilliseconds;
    private int _writesSincePoll;
    private bool _isBuffering;
    private bool _flushIsScheduled;

    private long ReadyAt => Math.Max(_pacer.ReadyAt, port.Outbox.ReadyAt);

    protected override void PreStart()
    {
        _deadline = new Deadline(loop.Clock, () => _self.Tell(TimerElapsed.Instance, ActorRefs.NoSender));

        // A real device takes real time, also in a station whose clock is virtual.
        _nextPoll = new Deadline(loop.Time, () => _self.Tell(PollDue.Instance, ActorRefs.NoSender));
        port.Outbox.Added = ScheduleFlush;
        port.Outbox.Recalled = frame => _connection?.Recall(frame);
        port.Outbox.Locked = () => _connection?.Preempt();
        port.BeforeDecode = () =>
        {
            if (_connection is { Leaving.Count: > 0 })
            {
                Poll();
            }
        };
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Flush:
                _flushIsScheduled = false;
                break;
            case TimerElapsed:
                _deadline.HasPassed();
                break;
            case PollDue when _nextPoll.HasPassed():
                _pollMilliseconds = Math.Min(_pollMilliseconds + 1, LongestPollMilliseconds);
                Poll();
                break;
            case Connect connect:
                _connection = new PortConnection(connect.Transport);
                port.Outbox.Forwarder = connect.Transport as IForwardingTransport;
                _pacer.Connected(loop.Clock.GetTimestamp());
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
        _nextPoll.Dispose();
        port.Outbox.Added = null;
        Drop("the port was stopped");
    }

    // However many frames are added, one message waits in the mailbox.
    private void ScheduleFlush()
    {
        if (!_flushIsScheduled)
        {
            _flushIsScheduled = true;
            _self.Tell(Flush.Instance, ActorRefs.NoSender);
        }
    }

    private void Pump()
    {
        var (outbox, now, hasRoom) = (port.Outbox, loop.Clock.GetTimestamp(), true);
        outbox.Expire(now);
        for (var written = 0; _connection is { Writing: null } connection && !outbox.IsEmpty
            && ReadyAt <= now && (hasRoom = connection.Tracker?.HasRoom(outbox.HasOnlyRouted) ?? true);)
        {
            if (written++ == FramesPerTurn)
            {
                ScheduleFlush();
                return;
            }

            if (outbox.Take(now) is { } frame)
            {
                Write(connection, frame, now);
            }

            now = loop.Clock.GetTimestamp();
        }

        var waitsForTurn = _connection is { Writing: null } && !outbox.IsEmpty && hasRoom;
        var readyAt = waitsForTurn ? ReadyAt : long.MaxValue;
        _deadline.SetAt(outbox.IsEmpty ? long.MaxValue : Math.Min(outbox.NextExpiry, readyAt));

        var isAwaited = !hasRoom || _connection is { Leaving.Count: > 0 } or { Writing: not null, Tracker: not null };
        if (isAwaited || _isBuffering)
        {
            var wait = TimeSpan.FromMilliseconds(isAwaited ? _pollMilliseconds + 1 : RoutedPollMilliseconds);
            _nextPoll.SetAt(Math.Min(_nextPoll.Due, loop.Time.After(wait)));
        }
    }

    private void Write(PortConnection connection, Outbound frame, long now)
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

        (_isBuffering, _pollMilliseconds) = (connection.Tracker is not null, 0);
        try
        {
            connection.Encode(frame, port.Outbox.Framer, port.Options.PadEmptyFrames);
            _pacer.Starting(now, connection.Bytes.Length);
            NoteLine(frame);
            var write = connection.WriteAsync();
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

    // Before the write, because a fast device answers before the write is known to have ended.
    private void NoteLine(Outbound frame)
    {
        if (frame.Question is BareQuestion question)
        {
            var text = Encoding.UTF8.GetString(frame.Payload.Span);
            var asked = new QuestionAsked(port.Name, text, question.Reply, question.Timeout) { Stamp = loop.Now };
            port.Outbox.Questions.Open(asked, loop.Clock, question.Answered);
            events.Publish(asked);
        }
        else if (frame.IsText)
        {
            port.Outbox.Questions.NoteWritten(frame.Payload.Span);
        }
    }

    private void AwaitWrite(ValueTask write, PortConnection connection) =>
        write.TellOutcome(_self, error => new WriteDone(connection, error));

    private void Conclude(PortConnection connection, Exception? error)
    {
        if (error is not null)
        {
            Fail(connection, error);
            return;
        }

        var (frame, stamp) = (connection.Writing!, loop.Now);
        connection.Writing = null;
        _pacer.Written(stamp.Timestamp);
        if (connection.Delivery is { } delivery && frame.Lane != Lane.Routed)
        {
            connection.Leaving.Add(new LeavingFrame(frame, delivery, connection.Bytes.ToArray()));
            Poll();
            return;
        }

        Count(frame, connection.Bytes.Span, stamp);
        frame.Finish(new SendResult(SendState.Sent));
        if (++_writesSincePoll >= FramesPerTurn)
        {
            Poll();
        }
    }

    // Also called from outside the mailbox, on the station's thread.
    private void Poll()
    {
        _writesSincePoll = 0;
        if (_connection is not { Tracker: { } tracker } connection)
        {
            return;
        }

        try
        {
            _isBuffering = tracker.Poll();
        }
        catch (IOException error)
        {
            Fail(connection, error);
            return;
        }

        connection.TakeSettled().ForEach(leaving => Settle(leaving, $"port {port.Name} could not deliver it in time"));
    }

    private void Settle(LeavingFrame leaving, string failure)
    {
        if (!leaving.Delivery.HasLeft)
        {
            leaving.Frame.Finish(new SendResult(SendState.Failed, failure));
            return;
        }

        // An emergency's frame has no expiry, but a copy must not wait for ever for a listener's slower client.
        leaving.Delivery.ExpireBy(loop.Clock.After(port.Options.SendExpires));
        Count(leaving.Frame, leaving.Bytes, loop.Now);
        leaving.Frame.Finish(new SendResult(SendState.Sent));
    }

    private void Forwarded(Outbound frame, SendResult result)
    {
        if (result.IsSent)
        {
            // The port may have reopened with another framing since.
            var (framer, payload) = (port.Outbox.Framer, frame.Payload);
            var bytes = new byte[framer.GetMaxFrameLength(payload.Length)];
            var fits = framer.GetRefusal(frame.Id, payload.Span) is null;
            Count(frame, bytes.AsSpan(0, fits ? framer.Write(frame.Id, payload.Span, bytes) : 0), loop.Now);
        }

        frame.Finish(result);
    }

    private void Count(Outbound frame, ReadOnlySpan<byte> written, Stamp stamp)
    {
        port.Counters.FramesOut++;
        port.Counters.BytesOut += written.Length;
        foreach (var tap in taps.All)
        {
            tap.OnFrameWritten(port, frame, written, stamp);
        }
    }

    private void Fail(PortConnection connection, Exception error)
    {
        _supervisor.Tell(new PortSupervisor.Failed(error, connection.Transport), _self);
        Drop(error.Message);
    }

    private void Drop(string reason)
    {
        var connection = _connection;
        var failure = $"port {port.Name} closed during the write, so the frame may have left: {reason}";
        (_connection, port.Outbox.Forwarder, _isBuffering) = (null, null, false);
        connection?.Leaving.ForEach(leaving => Settle(leaving, failure));
        connection?.Writing?.Finish(new SendResult(SendState.Failed, failure));
    }

    public sealed record Connect(ITransport Transport);

    public sealed record Disconnect(string Reason) : IDeadLetterSuppression;

    private sealed record WriteDone(PortConnection Connection, Exception? Error) : IDeadLetterSuppression;

    private sealed record Flush : IDeadLetterSuppression
    {
        public static Flush Instance { get; } = new();
    }

    private sealed record PollDue : IDeadLetterSuppression
    {
        public static PollDue Instance { get; } = new();
    }
}
