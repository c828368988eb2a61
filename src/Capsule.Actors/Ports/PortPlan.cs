using Capsule.Actors.Stations;
using Capsule.Actors.Transports;

namespace Capsule.Actors.Ports;

/// <summary>
/// A port as it was asked for. One without a transport is fed by a capture or a recording, and never sends.
/// </summary>
internal sealed record PortPlan(string Name, ITransportFactory? Transport, PortOptions Options)
{
    /// <summary>Faults left on by mistake must not reach a launch unnoticed.</summary>
    public string? FaultWarning => Transport is FaultInjector { IsAnnounced: true }
        ? $"FAULTS ARE BEING INJECTED on port {Name}: its traffic is damaged on purpose; "
            + "remove its faults before real use"
        : null;

    /// <exception cref="PlanException">Its name is taken, or cannot be a port's.</exception>
    public void AddTo(StationPlan plan)
    {
        plan.CheckNewSource(Name);
        plan.Ports.Add(this);
    }
}
