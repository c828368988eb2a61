using Capsule.Actors.Stations;
using Capsule.Actors.Transports;

namespace Capsule.Actors.Ports;

/// <summary>A port as it was asked for. One without a transport is fed by a capture or a recording, and never sends.</summary>
internal sealed record PortPlan(string Name, ITransportFactory? Transport, PortOptions Options)
{
    /// <exception cref="PlanException">Its name is taken, or cannot be a port's.</exception>
    public void AddTo(StationPlan plan)
    {
        plan.CheckNewSource(Name);
        plan.Ports.Add(this);
    }
}
