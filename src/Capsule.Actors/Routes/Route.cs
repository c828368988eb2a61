using Capsule.Actors.Faults;
using Capsule.Actors.Ports;
using Capsule.Actors.Settings;
using Capsule.Actors.Transports;
using Capsule.Actors.Transports.Sockets;

namespace Capsule.Actors.Routes;

/// <summary>Frames from ports or merges that go on to other ports.</summary>
/// <param name="From">Ports or merges.</param>
/// <param name="To">Ports.</param>
/// <param name="Ids">All, if null.</param>
internal sealed record Route(IReadOnlyList<string> From, IReadOnlyList<string> To, IReadOnlyList<uint>? Ids)
{
    /// <exception cref="PlanException">It names what is not there, or could carry nothing.</exception>
    public Route Checked(PortMap map)
    {
        map.CheckSources("from", From);
        map.CheckPorts("to", To);
        return Ids is []
            ? throw new PlanException(
                "ids", "'ids' is empty, so nothing would be routed; leave it out to route every id")
            : this;
    }

    public IEnumerable<string> Warnings(PortMap map) =>
        from port in map.Ports
        where IsExposed(port.Transport) && From.SelectMany(map.OriginsOf).Contains(port.Name)
        select $"port {port.Name} listens beyond loopback and is routed to {string.Join(", ", To)}, "
            + "so anyone who can reach it can transmit there; listen on 127.0.0.1, or keep strangers off the network";

    /// <summary>Whether other machines can connect to it.</summary>
    public static bool IsExposed(ITransportFactory? transport) => transport is FaultInjector injector
        ? IsExposed(injector.Inner)
        : transport is SocketFactory { Listens: true, Address.IsLoopback: false };
}
