using Capsule.Actors.Cluster.Importing;
using Capsule.Actors.Cluster.Sessions;
using Capsule.Actors.Cluster.Wire;
using Capsule.Actors.Ports;

namespace Capsule.Actors.Cluster.Exporting;

/// <summary>Follows the station's own ports, and tells the sessions that want them what they do.</summary>
internal sealed class OwnPorts(NodeContext node)
{
    private readonly Dictionary<string, SharedPort> _ports = [];
    private readonly List<OwnerSession> _sessions = [];
    private readonly List<SharedPort> _unflushed = [];

    public static bool IsOwn(Port port) => port.Transport is not (null or RemotePort);

    public Port? Find(string name) => node.Station.Ports.Find(name) is { } port && IsOwn(port) ? port : null;

    public void Add(OwnerSession session)
    {
        Flush();
        _sessions.Add(session);
        foreach (var port in _ports.Values)
        {
            Offer(port, session);
        }
    }

    public void Remove(OwnerSession session)
    {
        _sessions.Remove(session);
        foreach (var port in _ports.Values)
        {
            port.Guests.Remove(session);
        }
    }

    public void OnEvent(StationEvent happened)
    {
        if (happened is PortStateChanged changed)
        {
            Changed(changed.Port);
        }
        else if (happened is PortEvent { IsTraffic: true } traffic
            && _ports.TryGetValue(traffic.Port, out var port) && port.Add(traffic))
        {
            // Whatever the station does in this turn travels together, and nothing waits for a timer.
            _unflushed.Add(port);
            if (_unflushed.Count == 1)
            {
                node.Station.Loop.Post(Flush);
            }
        }
    }

    public void Flush()
    {
        _unflushed.ForEach(port => port.Flush());
        _unflushed.Clear();
        _sessions.ForEach(session => session.SendBatches());
    }

    private void Changed(string name)
    {
        Flush();
        var port = Find(name);
        if (_ports.TryGetValue(name, out var shared))
        {
            shared.Link = Links.For(port?.Framing);
            shared.Announce();
        }
        else if (port is not null)
        {
            shared = _ports[name] = new SharedPort(name, node) { Link = Links.For(port.Framing) };
            _sessions.ForEach(session => Offer(shared, session));
        }

        port?.Outbox.LocksChanged -= shared!.Announce;
        port?.Outbox.LocksChanged += shared!.Announce;
    }

    private static void Offer(SharedPort port, OwnerSession session)
    {
        if (session.Wants(port.Name))
        {
            port.Guests.Add(session);
            session.Announce(port);
        }
    }
}
