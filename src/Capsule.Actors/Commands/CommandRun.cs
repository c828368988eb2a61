using Capsule.Actors.Ports;
using Capsule.Actors.Sending;
using Capsule.Actors.Stations;
using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors.Commands;

/// <summary>Someone who asked for a command, and is told of each step.</summary>
internal sealed record Requester(
    long Number, string Name, string? Ref, TaskCompletionSource<CommandProgressed>? Outcome)
{
    public CommandProgressed Tell(StationCore station, CommandState state, string? reason, bool isFinal)
    {
        var step = new CommandProgressed(Name, state, reason, Ref)
        {
            IsFinal = isFinal,
            Request = Number,
            Stamp = station.Now,
        };
        station.Events.Publish(step);
        if (isFinal)
        {
            Outcome?.SetResult(step);
        }

        return step;
    }
}

/// <summary>An accepted command on its way to its one final state. It lives on the station's thread.</summary>
internal abstract class CommandRun : IDisposable
{
    private readonly List<Frame> _frames = [];
    private ILatestPayloads? _sinceWritten;

    protected CommandRun(StationCore station, Telemetry telemetry, CommandDefinition command, byte[] payload)
    {
        (Station, Telemetry, Command, Payload) = (station, telemetry, command, payload);
        Deadline = new Deadline(station.Clock, () => station.Loop.Post(Ring));
    }

    public event Action<CommandRun>? Ended;

    public CommandDefinition Command { get; }

    public byte[] Payload { get; }

    public List<Requester> Requesters { get; } = [];

    public CommandState State { get; private set; } = CommandState.Queued;

    public bool HasEnded { get; private set; }

    protected StationCore Station { get; }

    protected Telemetry Telemetry { get; }

    protected Deadline Deadline { get; }

    protected bool WasWritten => _sinceWritten is not null;

    /// <summary>Whether a frame waits or is being written.</summary>
    protected bool HasFrames => _frames.Count > 0;

    /// <summary>What telemetry since the first write has said about <c>verify</c>.</summary>
    protected string Seen => Command.Verify!.Describe(_sinceWritten!);

    public abstract void PortChanged(PortStateChanged change);

    public void TelemetryArrived()
    {
        if (!HasEnded && _sinceWritten is not null && Command.Verify?.IsTrue(_sinceWritten) == true)
        {
            End(CommandState.Verified);
        }
    }

    public List<CommandProgressed> Cancel(string reason)
    {
        Withdraw();
        var left = WasWritten
            || _frames.Exists(frame => frame.Port.Outbox.Forwarder is null) ? "; a frame had left already"
            : HasFrames ? "; its frame was asked back from another node, and may have left"
            : "";
        return End(CommandState.Cancelled, reason + left);
    }

    public virtual void Dispose() => Deadline.Dispose();

    protected abstract void DeadlinePassed();

    protected abstract void FrameFinished(Port port, SendResult result);

    protected abstract string? Objection();

    protected bool HasFrameFor(Port port) => _frames.Exists(frame => frame.Port == port);

    /// <summary>All are listed before any is added, because adding may finish one at once.</summary>
    protected void Queue(IEnumerable<Port> ports, Lane lane, long expiresAt)
    {
        var frames = ports.Select(port => new Frame(this, port, lane, expiresAt)).ToList();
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
        Requesters.ForEach(requester => requester.Tell(Station, state, reason, isFinal: false));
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
        return Requesters.ConvertAll(requester => requester.Tell(Station, state, reason, isFinal: true));
    }

    private void Ring()
    {
        if (!HasEnded && Deadline.HasPassed())
        {
            Station.Events.Atomically(DeadlinePassed);
        }
    }

    private void Finish(Frame frame, SendResult result)
    {
        _frames.Remove(frame);
        if (!HasEnded)
        {
            _sinceWritten ??= result.IsSent ? Telemetry.FromNow(frame.WrittenAt) : null;

            // One that was asked back to make way for a retry is a miss, not the end of the command.
            var isMiss = frame.WasRecalled && result.State == SendState.Cancelled;
            FrameFinished(frame.Port, isMiss ? result with { State = SendState.Expired } : result);
        }
    }

    private sealed class Frame(CommandRun run, Port port, Lane lane, long expiresAt)
        : Outbound(run.Command.Id, run.Payload, lane, expiresAt)
    {
        public Port Port => port;

        public bool WasRecalled { get; set; }

        public override string? Objection() => run.Objection();

        public override void Finish(SendResult result) => run.Station.Events.Atomically(() => run.Finish(this, result));
    }
}
