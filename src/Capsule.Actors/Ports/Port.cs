using System.Collections.Concurrent;
using Akka.Actor;
using Capsule.Actors.Sending;
using Capsule.Actors.Transports;
using Capsule.Protocol;

namespace Capsule.Actors.Ports;

/// <summary>What a port is asked to be. Its supervisor brings that about.</summary>
internal enum PortTarget
{
    Running,
    Paused,

    /// <summary>Closed as if its cable were pulled.</summary>
    Unplugged,

    /// <summary>Closed for good.</summary>
    Stopped,
}

/// <summary>
/// What outlives a port's restarts. Only the station's thread changes it; any thread may take its stats.
/// </summary>
internal sealed class Port(PortPlan plan)
{
    private volatile Status _status = new(PortState.Down, "it has not opened yet");

    public PortPlan Plan => plan;

    public string Name => plan.Name;

    public PortDescription Description { get; private set; } = new(plan.Name, plan.Options);

    public PortOptions Options => Description.Options;

    public IFraming Framing => Outbox.Framing;

    /// <summary>Whether its transport hears each peer from the start of a frame.</summary>
    public bool StartsAtFrame { get; set; }

    public ITransportFactory? Transport => plan.Transport;

    public Outbox Outbox { get; } = new(plan.Name, plan.Options.SendQueue, plan.Options.Framing);

    public PortCounters Counters { get; private init; } = new();

    public PortDiagnostics Diagnostics { get; } = new();

    /// <summary>
    /// Called when bytes have been read. They may answer a frame that has just left, which must be reported first.
    /// </summary>
    public Action? BeforeDecode { get; set; }

    public IActorRef Supervisor { get => Volatile.Read(ref field); set => Interlocked.Exchange(ref field, value); } =
        ActorRefs.Nobody;

    public PortTarget Target { get; set; }

    /// <summary>Targets that the supervisor has yet to take. In its mailbox they would die with it.</summary>
    public ConcurrentQueue<(PortTarget Target, TaskCompletionSource Reached)> Requests { get; } = new();

    /// <summary>The timestamp at which it last let go of its device.</summary>
    public long? ClosedAt { get; set; }

    public TaskCompletionSource Stopped { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public IActorRef Decoder { get; set; } = ActorRefs.Nobody;

    public PortState State => _status.State;

    public PortStats Stats
    {
        get
        {
            var (status, errors) = (_status, Diagnostics.ReadErrors());
            return Counters.Snapshot() with
            {
                Device = Transport?.Description ?? "recorded input",
                State = status.State,
                Reason = status.Reason,
                Warning = status.State == PortState.Open ? Diagnostics.Warning : null,
                Overruns = errors?.Overruns,
                FramingErrors = errors?.Framing,
                ParityErrors = errors?.Parity,
            };
        }
    }

    public void SetState(PortState state, string? reason) => _status = new Status(state, reason);

    /// <summary>For another station's port, whose framing is known only as it opens.</summary>
    public void Reframe(IFraming framing)
    {
        if (!framing.Equals(Framing))
        {
            (Description, Outbox.Framing) = (new(Name, Options with { Framing = framing }), framing);
        }
    }

    /// <summary>The port that takes this one's place at a reload. It counts on, and stays paused if this was.</summary>
    public Port Successor(PortPlan changed)
    {
        var successor = new Port(changed) { Counters = Counters };
        _ = State == PortState.Paused ? successor.SetTargetAsync(PortTarget.Paused) : null;
        return successor;
    }

    /// <summary>Completes once the device is let go, or is being tried again. Any thread may call it.</summary>
    public Task SetTargetAsync(PortTarget target)
    {
        var reached = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Requests.Enqueue((target, reached));
        Supervisor.Tell(PortSupervisor.TargetRequested.Instance, ActorRefs.NoSender);
        return Task.WhenAny(reached.Task, Stopped.Task);
    }

    private sealed record Status(PortState State, string? Reason);
}

/// <summary>Fields, so that another thread reads them whole on 32-bit machines too.</summary>
internal sealed class PortCounters
{
    public long FrameBytes;
    public long NoiseBytes;
    public long FramesIn;
    public long BadChecksums;
    public long Mismatches;
    public long BytesOut;
    public long FramesOut;
    public long Restarts;

    public PortStats Snapshot() => new()
    {
        FrameBytes = Volatile.Read(ref FrameBytes),
        NoiseBytes = Volatile.Read(ref NoiseBytes),
        FramesIn = Volatile.Read(ref FramesIn),
        BadChecksums = Volatile.Read(ref BadChecksums),
        Mismatches = Volatile.Read(ref Mismatches),
        BytesOut = Volatile.Read(ref BytesOut),
        FramesOut = Volatile.Read(ref FramesOut),
        Restarts = Volatile.Read(ref Restarts),
    };
}
