using System.Text.Json;
using Capsule.Actors.Events;
using Capsule.Actors.Json;
using Capsule.Actors.Loop;
using Capsule.Actors.Ports;
using Capsule.Actors.Sending;
using Capsule.Actors.Telemetry;
using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors.Commands;

/// <summary>An accepted order on its way to its one final state. It lives on the station's thread.</summary>
internal abstract class CommandRun : IDisposable
{
    private readonly List<Frame> _frames = [];
    private readonly EventHub _events;
    private ILatestPayloads? _sinceWritten;
    private long? _writtenAt;

    protected CommandRun(Order order, CurrentValues values, StationLoop loop, EventHub events)
    {
        (Order, Values, Loop, _events) = (order, values, loop, events);
        Deadline = loop.CreateDeadline(() => events.Atomically(DeadlinePassed));
    }

    public event Action<CommandRun>? Ended;

    public Order Order { get; }

    public CommandDefinition Command => Order.Command;

    public List<Requester> Requesters { get; } = [];

    public CommandState State { get; private set; } = CommandState.Queued;

    public bool HasEnded { get; private set; }

    /// <summary>Whether a frame waits or is being written.</summary>
    public bool HasFrames => _frames.Count > 0;

    protected CurrentValues Values { get; }

    protected StationLoop Loop { get; }

    protected Deadline Deadline { get; }

    protected bool WasWritten => _sinceWritten is not null;

    /// <summary>What telemetry since the first write has said about <c>verify</c>.</summary>
    protected string Seen => Command.Verify?.Describe(_sinceWritten!, Order.Payload) ?? "nothing answered";

    /// <summary>What it waits for, in words.</summary>
    protected string Awaited => Command.Reply is not { } reply ? Command.Verify!.Text
        : $"the reply {reply.Name}{(Command.Verify is null ? "" : " with ")}{Command.Verify?.Text}";

    /// <summary>Whether a frame is some command's, rather than raw, routed or another node's.</summary>
    public static bool Owns(Outbound frame) => frame is Frame;

    public abstract void PortChanged(PortStateChanged change);

    public void TelemetryArrived()
    {
        if (!HasEnded && Command.Reply is null && _sinceWritten is not null
            && Command.Verify?.IsTrue(_sinceWritten, Order.Payload) == true)
        {
            End(CommandState.Verified);
        }
    }

    /// <summary>Ends the run if this is its reply, read on one of its ports after its frame was written.</summary>
    public bool TryTakeReply(PacketReceived packet) =>
        packet.Name == Command.Reply?.Name && packet.Stamp.Timestamp >= _writtenAt
        && Command.Scope.Ports.OriginsOf(packet.Port).Any(Order.Ports.Contains) && TryEndWith(packet);

    public List<CommandProgressed> Cancel(string reason)
    {
        Withdraw();
        var left = WasWritten ? "; a frame had left already"
            : _frames.Exists(frame => frame.Port.Outbox.Forwarder is null)
                ? "; a frame was being written, and may have left"
            : HasFrames ? "; its frame was asked back from another node, and may have left"
            : "";
        return End(CommandState.Cancelled, reason + left);
    }

    public virtual void Dispose()
    {
        Deadline.Clear();
        Deadline.Dispose();
    }

    protected abstract void DeadlinePassed();

    protected abstract void FrameFinished(Port port, SendResult result);

    protected abstract string? Objection();

    protected bool HasFrameFor(Port port) => _frames.Exists(frame => frame.Port == port);

    /// <summary>All are listed before any is added, because adding may finish one at once.</summary>
    protected void Queue(IEnumerable<Port> ports, long expiresAt, bool isRepeat)
    {
        var (isText, question) = (Command.Payload.IsText, NewQuestion());
        var frames = ports
            .Select(port => new Frame(this, port, expiresAt, isRepeat) { IsText = isText, Question = question })
            .ToList();
        _frames.AddRange(frames);
        foreach (var frame in frames.TakeWhile(_ => !HasEnded))
        {
            frame.Port.Outbox.Add(frame);
        }
    }

    protected void Withdraw()
    {
        _frames.RemoveAll(frame => frame.Port.Outbox.Withdraw(frame));
        _frames.ForEach(frame => frame.WasRecalled = true);
    }

    protected void Report(CommandState state, string? reason = null)
    {
        State = state;
        Requesters.ForEach(requester => requester.Tell(state, reason, isFinal: false));
    }

    protected List<CommandProgressed> End(CommandState state, string? reason = null)
    {
        if (HasEnded)
        {
            return [];
        }

        (HasEnded, State) = (true, state);
        Withdraw();
        Dispose();
        Ended?.Invoke(this);
        var mayHaveLeft = WasWritten || HasFrames || state == CommandState.Failed;
        Requesters.ForEach(requester => requester.MayHaveLeft = mayHaveLeft);
        return Requesters.ConvertAll(requester => requester.Tell(state, reason, isFinal: true));
    }

    private bool TryEndWith(PacketReceived reply)
    {
        var seen = new WithReply(_sinceWritten, reply);
        if (HasEnded || Command.Verify?.IsTrue(seen, Order.Payload) == false)
        {
            return false;
        }

        var hasFields = JsonElement.Parse(EventJson.ToText(reply)).TryGetProperty("fields", out var fields);
        var values = hasFields ? new CommandValues(fields) : CommandValues.From(_ => { });
        Requesters.ForEach(requester => requester.Reply = values);
        End(CommandState.Verified);
        return true;
    }

    private Question? NewQuestion() => Command.Reply switch
    {
        null => null,
        { IsReplyOnly: true, Name: var name } => new BareQuestion(
            Command.Timeout, name, reply => _events.Atomically(() => TryEndWith((PacketReceived)reply))),
        _ => new Question(Command.Timeout),
    };

    private void Finish(Frame frame, SendResult result)
    {
        _frames.Remove(frame);
        if (!HasEnded)
        {
            _sinceWritten ??= result.IsSent ? Values.FromNow(Order.Port, frame.WrittenAt) : null;
            _writtenAt ??= result.IsSent ? frame.WrittenAt ?? Loop.Clock.GetTimestamp() : null;

            // One that was asked back to make way for a retry is a miss, not the end of the command.
            var isMiss = frame.WasRecalled && result.State == SendState.Cancelled;
            FrameFinished(frame.Port, isMiss ? result with { State = SendState.Expired } : result);
        }
    }

    /// <summary>A reply, beside the other packets that have come since the write.</summary>
    private sealed class WithReply(ILatestPayloads? others, PacketReceived reply) : ILatestPayloads
    {
        public bool TryGet(PacketDefinition packet, out ReadOnlySpan<byte> payload)
        {
            payload = reply.Payload.Span;
            return packet.Name == reply.Name || (others is not null && others.TryGet(packet, out payload));
        }
    }

    private sealed class Frame(CommandRun run, Port port, long expiresAt, bool isRepeat)
        : Outbound(run.Command.Id, run.Order.Payload, run.Command.Lane, expiresAt)
    {
        public Port Port => port;

        public bool WasRecalled { get; set; }

        public override bool IsRepeat => isRepeat;

        public override string? Objection() => run.Objection();

        public override void Finish(SendResult result) => run._events.Atomically(() => run.Finish(this, result));
    }
}
