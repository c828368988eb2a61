using Akka.Actor;
using Capsule.Actors.Sending;
using Capsule.Actors.Transports;

namespace Capsule.Actors.Ports;

/// <summary>
/// What outlives a port's restarts. Only the station's thread changes it; any thread may take its stats.
/// </summary>
internal sealed class Port(PortPlan plan)
{
    private volatile Status _status = new(PortState.Down, "it has not opened yet");

    public string Name => plan.Name;

    public PortOptions Options => plan.Options;

    public ITransportFactory? Transport => plan.Transport;

    public Outbox Outbox { get; } = new(plan.Name, plan.Options.SendQueue);

    public PortCounters Counters { get; } = new();

    public PortDiagnostics Diagnostics { get; } = new();

    /// <summary>
    /// Called when bytes have been read. They may answer a frame that has just left, which must be reported first.
    /// </summary>
    public Action? BeforeDecode { get; set; }

    public TaskCompletionSource<IActorRef> Supervisor { get; } = new(
        TaskCreationOptions.RunContinuationsAsynchronously);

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
