using Capsule.Actors.Ports;
using Capsule.Actors.Sending;
using Capsule.Actors.Stations;

namespace Capsule.Actors.Commands;

/// <summary>A command that holds its ports and repeats, across reconnects, until it is verified or cancelled.</summary>
internal sealed class EmergencyRun(StationCore station, Telemetry telemetry, CommandDefinition command, byte[] payload)
    : CommandRun(station, telemetry, command, payload)
{
    private static readonly TimeSpan DefaultRepeat = TimeSpan.FromSeconds(1);

    private readonly List<Port> _seized = [];
    private bool _roundWasReported;

    private bool GoesOnce => Command is { Verify: null, Options.Repeat: null };

    /// <summary>Pressing the button again writes the frame again at once, and does not double the repeats.</summary>
    public void Join(Requester requester, string? why)
    {
        Requesters.Add(requester);
        var ports = Command.Ports.Select(Station.FindPort).OfType<Port>().ToList();
        var waits = ports.Exists(port => port.Outbox.IsOpen) ? null : "it will go as soon as one of its ports is open";
        requester.Tell(
            Station,
            CommandState.Queued,
            why is null || waits is null ? why ?? waits : $"{why}; {waits}",
            isFinal: false);
        ports.ForEach(Seize);
        SendRound();
    }

    public void Seize(Port port)
    {
        if (Command.Ports.Contains(port.Name) && !_seized.Contains(port))
        {
            _seized.Add(port);
            port.Outbox.Seize(new Seizure(Command.Name));
        }
    }

    public override void PortChanged(PortStateChanged change)
    {
        if (change.State == PortState.Open && Command.Ports.Contains(change.Port))
        {
            SendRound();
        }
    }

    public override void Dispose()
    {
        base.Dispose();
        _seized.ForEach(port => port.Outbox.Release(new Seizure(Command.Name)));
    }

    // Once it has started, lost telemetry must not stop it.
    protected override string? Objection() => null;

    protected override void FrameFinished(Port port, SendResult result)
    {
        if (GoesOnce && WasWritten && !HasFrames)
        {
            End(CommandState.Sent);
            return;
        }

        if (result.IsSent && !GoesOnce && !_roundWasReported)
        {
            _roundWasReported = true;
            Report(CommandState.Sent);
        }

        if (!Deadline.IsSet)
        {
            Deadline.SetAfter(Command.Options.Repeat ?? DefaultRepeat);
        }
    }

    protected override void DeadlinePassed()
    {
        if (!(GoesOnce && WasWritten))
        {
            SendRound();
        }
        else
        {
            End(CommandState.Sent, "not on every port: one did not take it in time");
        }
    }

    private void SendRound()
    {
        _roundWasReported = false;
        Deadline.Clear();
        Queue(_seized.Where(port => port.Outbox.IsOpen && !HasFrameFor(port)), Lane.Emergency, Outbound.NeverExpires);
    }
}
