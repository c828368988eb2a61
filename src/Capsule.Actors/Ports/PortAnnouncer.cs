using Akka.Event;
using Capsule.Actors.Events;
using Capsule.Actors.Loop;

namespace Capsule.Actors.Ports;

/// <summary>Sets a port's state, and tells of it: one event for each outage, and one log line for each cause.</summary>
internal sealed class PortAnnouncer(Port port, StationLoop loop, EventHub events, ILoggingAdapter log)
{
    private PortState? _announced;
    private string? _logged;

    public ILoggingAdapter Log => log;

    /// <summary>Gives the event to publish, if the state is news.</summary>
    public PortStateChanged? SetState(PortState state, string? reason)
    {
        var (now, isNews) = (loop.Now, state != _announced);
        port.ClosedAt = port.State == PortState.Open && state != PortState.Open ? now.Timestamp : port.ClosedAt;
        port.SetState(state, reason);
        if (state == PortState.Open)
        {
            port.Outbox.Open();
        }
        else
        {
            port.Outbox.Close($"port {port.Name} is {(state == PortState.Down ? $"down: {reason}" : "paused")}");
        }

        if (state == PortState.Down && reason != _logged)
        {
            log.Warning("Port {0} is down, and will be retried: {1}", port.Name, reason);
        }

        port.Counters.Restarts += isNews && state == PortState.Down ? 1 : 0;
        (_announced, _logged) = (state, reason);
        return isNews ? new PortStateChanged(port.Name, state, reason) { Stamp = now } : null;
    }

    /// <summary>One of the port's actors has died, which takes an open port down.</summary>
    public void ReportStopped(string actor)
    {
        if (port is { State: PortState.Open, Transport: not null })
        {
            events.Publish(SetState(PortState.Down, $"its actor '{actor}' was stopped")!);
        }
        else
        {
            events.Report($"the actor '{actor}' of port {port.Name} was stopped, and is started again");
        }
    }
}
