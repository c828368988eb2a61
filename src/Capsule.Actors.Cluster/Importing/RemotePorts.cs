using Capsule.Actors.Cluster.Sessions;
using Capsule.Actors.Ports;

namespace Capsule.Actors.Cluster.Importing;

/// <summary>Other nodes' ports. Once one is known it stays, and is down while its owner is away.</summary>
internal sealed class RemotePorts(NodeContext node)
{
    private const int MaxPorts = 4096;

    private readonly Dictionary<string, RemotePort> _ports = [];
    private readonly Dictionary<string, GuestSession> _sessions = [];
    private readonly List<string> _named = [.. node.Plan.NamedIn(node.Station.Plan)];

    /// <summary>How many frames are with other nodes.</summary>
    public int Unanswered { get; set; }

    /// <summary>Adds the ports that the settings name, so that an operator sees what is missing.</summary>
    public void AddNamed() => _named.Select(name => name.Split('/')).ToList().ForEach(name => Find(name[0], name[1]));

    public string[] WantedOf(string owner) =>
    [
        .. from name in _named.Union(node.Plan.Options.Want ?? [$"{owner}/{ClusterPlan.Any}"])
           let parts = name.Split('/')
           where parts[0] == owner
           select parts[1],
    ];

    public GuestSession? SessionWith(string owner) => _sessions.GetValueOrDefault(owner);

    public void Add(GuestSession session) => _sessions[session.OtherNode] = session;

    public void Remove(GuestSession session) => _sessions.Remove(session.OtherNode);

    /// <summary>Adds the port to the station if it is new.</summary>
    public RemotePort? Find(string owner, string name)
    {
        if (_ports.TryGetValue($"{owner}/{name}", out var port) || PortNames.Fault(name) is not null
            || node.Station.IsStopping)
        {
            return port;
        }

        if (_ports.Count == MaxPorts)
        {
            node.Complain(
                $"other nodes have over {MaxPorts} ports, and the rest are left out; choose some with 'want'");
            return null;
        }

        return _ports[$"{owner}/{name}"] = new RemotePort(node, owner, name);
    }

    public void ReportGaps()
    {
        foreach (var port in _ports.Values)
        {
            port.ReportGap();
        }
    }
}
