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
    private ConditionWatch? _verify;
    private long? _writtenAt;

    protected CommandRun(Order order, CurrentValues values, StationLoop loop, EventHub events)
    {
        (Order, Values, Loop, _events) = (order, values, loop, events);
        Deadline = loop.CreateDeadline(() => events.Atomically(DeadlinePassed));
    }

    public event Action<CommandRun>? Ended;

    public Order Order { get; private set; }

    public CommandDefinition Command => Order.Command;

    public List<Requester> Requesters { get; } = [];

    public CommandState State { get; private set; } = CommandState.Queued;

    public bool HasEnded { get; private set; }

    /// <summary>Whether a frame waits or is being written.</summary>
    public bool HasFrames => _frames.Count > 0;

    protected CurrentValues Values { get; }

    protected StationLoop Loop { get; }

    protected Deadline Deadline { get; }

    protected bool WasWritten => _writtenAt is not null;

    /// <summary>What telemetry since the first write has said about <c>verify</c>.</summary>
    protected string Seen => _verify?.Describe() ?? "nothing answered";

    /// <summary>What it waits for, in words.</summary>
    protected string Awaited => Command.Reply is not { } reply ? Command.Verify!.Text
        : $"the reply {reply.Name}{(Command.Verify is null ? "" : " with ")}{Command.Verify?.Text}";

    /// <summary>Whether a frame is some command's, rather than raw, routed or another node's.</summary>
    public static bool Owns(Outbound frame) => frame is Frame;

    public abstract void PortChanged(PortStateChanged change);

    public void TelemetryArrived(PacketReceived packet)
    {
        if (_verify?.OnPacket(packet) == true)
        {
            EndIfVerified();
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
        _verify?.Dispose();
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

    /// <summary>Works out the command's formulas afresh, or says why that cannot be done.</summary>
    protected string? WorkOut()
    {
        try
        {
            if (Command.Formulas.Count > 0)
            {
                Order = Order.WorkedOut(Values);
                Requesters.ForEach(requester => requester.Values = Command.Payload.ValuesIn(Order.Payload));
            }

            return null;
        }
        catch (DefinitionException error)
        {
            return error.Message;
        }
    }

    private void EndIfVerified()
    {
        if (!HasEnded && Command.Reply is null && _verify!.Value.IsTrue)
        {
            End(CommandState.Verified);
        }
    }

    private bool TryEndWith(PacketReceived reply)
    {
        var seen = new WithReply(_verify?.View ?? Values.FromNow(), reply);
        if (HasEnded || Command.Verify?.IsTrue(seen, Order.Payload, _verify?.Memory) == false)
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
            if (result.IsSent)
            {
                _writtenAt ??= frame.WrittenAt ?? Loop.Clock.GetTimestamp();
                _verify ??= Command.Verify is not { } verify ? null : new ConditionWatch(
                    verify, Values.FromNow(Order.Port, _writtenAt), Loop, () => _events.Atomically(EndIfVerified));
                _verify?.Arguments = Order.Payload;
            }

            // One that was asked back to make way for a retry is a miss, not the end of the command.
            var isMiss = frame.WasRecalled && result.State == SendState.Cancelled;
            FrameFinished(frame.Port, isMiss ? result with { State = SendState.Expired } : result);
        }
    }

    /// <summary>A reply, beside the other packets that have come since the write.</summary>
    private sealed class WithReply(PacketView others, PacketReceived reply) : ILatestPackets
    {
        public TimeSpan Now => others.Now;

        public TimeSpan? ArrivalOf(PacketDefinition packet) => others.ArrivalOf(packet);

        public bool TryGet(PacketDefinition packet, TimeSpan time, out PacketData data)
        {
            data = reply.Data;
            return packet.Name == reply.Name || others.TryGet(packet, time, out data);
        }
    }

    private sealed class Frame(CommandRun run, Port port, long expiresAt, bool isRepeat)
        : Outbound(run.Command.Id, run.Order.Payload, run.Command.Lane, expiresAt)
    {
        public Port Port => port;

        public bool WasRecalled { get; set; }

        public override bool IsRepeat => isRepeat;

        public override string? Objection()
        {
            var objection = run.Objection();
            Payload = run.Order.Payload;
            return objection;
        }

        public override void Finish(SendResult result) => run._events.Atomically(() => run.Finish(this, result));
    }
}
