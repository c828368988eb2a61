using Capsule.Actors.Stations;
using Capsule.Actors.Transports;

namespace Capsule.Actors.Routes;

/// <summary>Frames from ports or merges that go on to other ports.</summary>
/// <param name="From">Ports or merges.</param>
/// <param name="To">Ports.</param>
/// <param name="Ids">All, if null.</param>
internal sealed record Route(IReadOnlyList<string> From, IReadOnlyList<string> To, IReadOnlyList<byte>? Ids)
{
    /// <exception cref="PlanException">It names what is not there, or could carry nothing.</exception>
    public void AddTo(StationPlan plan)
    {
        plan.CheckSources("from", From);
        plan.CheckPorts("to", To);
        if (Ids is [])
        {
            throw new PlanException("ids", "'ids' is empty, so nothing would be routed; leave it out to route every id");
        }

        var origins = From.SelectMany(plan.OriginsOf).ToList();
        foreach (var open in plan.Ports.Where(port => origins.Contains(port.Name) && port.Transport is { } t && TransportSettings.IsExposed(t)))
        {
            plan.Warnings.Add(
                $"port {open.Name} listens beyond loopback and is routed to {string.Join(", ", To)}, so anyone who can reach it "
                + "can transmit there; listen on 127.0.0.1, or keep strangers off the network");
        }

        plan.Routes.Add(this);
    }
}
