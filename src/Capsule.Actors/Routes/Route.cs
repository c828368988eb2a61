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
            throw new PlanException(
                "ids", "'ids' is empty, so nothing would be routed; leave it out to route every id");
        }

        var origins = From.SelectMany(plan.OriginsOf).ToList();
        var exposed = plan.Ports.Where(port => port.Transport is { } device && TransportSettings.IsExposed(device));
        foreach (var open in exposed.Where(port => origins.Contains(port.Name)))
        {
            plan.Warnings.Add(
                $"port {open.Name} listens beyond loopback and is routed to {string.Join(", ", To)}, "
                + "so anyone who can reach it can transmit there; "
                + "listen on 127.0.0.1, or keep strangers off the network");
        }

        plan.Routes.Add(this);
    }
}
