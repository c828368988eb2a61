using Capsule.Actors.Events;
using Capsule.Actors.Loop;
using Capsule.Actors.Ports;
using Capsule.Actors.Sending;
using Capsule.Actors.Telemetry;

namespace Capsule.Actors.Commands;

/// <summary>A command that holds its ports and repeats, across reconnects, until it is verified or cancelled.</summary>
internal sealed class EmergencyRun(
    Order order, EmergencyHold hold, CurrentValues values, StationLoop loop, EventHub events)
    : CommandRun(order, values, loop, events)
{
    private static readonly TimeSpan DefaultRepeat = TimeSpan.FromSeconds(1);

    private bool _roundWasReported;

    public EmergencyHold Hold => hold;

    public DateTimeOffset Started { get; } = loop.Clock.GetUtcNow();

    private bool GoesOnce => Command is { Verify: null, Options.Repeat: null };

    /// <summary>Pressing the button again writes the frame again at once, and does not double the repeats.</summary>
    public void Join(Requester requester, List<Port> ports, string? why)
    {
        Requesters.Add(requester);
        var waits = ports.Exists(port => port.Outbox.IsOpen) ? null : "it will go as soon as one of its ports is open";
        requester.Tell(
            CommandState.Queued, why is null || waits is null ? why ?? waits : $"{why}; {waits}", isFinal: false);
        hold.Take(ports);
        SendRound(isRepeat: false);
    }

    public override void PortChanged(PortStateChanged change)
    {
        if (change.State == PortState.Open && Order.Ports.Contains(change.Port))
        {
            SendRound(isRepeat: false);
        }
    }

    public override void Dispose()
    {
        base.Dispose();
        hold.Dispose();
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
            SendRound(isRepeat: WasWritten);
        }
        else
        {
            End(CommandState.Sent, "not on every port: one did not take it in time");
        }
    }

    private void SendRound(bool isRepeat)
    {
        _roundWasReported = false;
        Deadline.Clear();
        Queue(hold.Ports.Where(port => port.Outbox.IsOpen && !HasFrameFor(port)), Outbound.NeverExpires, isRepeat);
    }
}
