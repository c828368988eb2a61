using System.Net;
using Capsule.Actors.Ports;
using Capsule.Actors.Settings;
using Capsule.Actors.Stations;
using Capsule.Actors.Transports.Sockets;

namespace Capsule.Actors.Cluster;

/// <summary>Cluster options that make safe sense.</summary>
internal sealed class ClusterPlan
{
    /// <summary>In place of a port's name: all of a node's ports.</summary>
    public const string Any = "*";

    /// <exception cref="PlanException">They do not.</exception>
    public ClusterPlan(ClusterOptions options)
    {
        Options = options;
        Listen = Parse("listen", options.Listen);
        Advertised = options.Advertise is null ? Listen : Parse("advertise", options.Advertise);
        Seeds = [.. options.Seeds.Select(seed => Parse("seeds", seed))];
        if (Fault() is var (key, message))
        {
            throw new PlanException(key, message);
        }
    }

    public ClusterOptions Options { get; }

    public HostAndPort Listen { get; }

    public HostAndPort Advertised { get; }

    public IReadOnlyList<HostAndPort> Seeds { get; }

    public bool IsRemotePort(string name) =>
        name.Split('/') is [var node, var port] && IsOtherNode(node) && PortNames.Fault(port) is null;

    /// <summary>The remote ports that a station's settings name one by one.</summary>
    public IEnumerable<string> NamedIn(StationPlan plan) => (Options.Want ?? [])
        .Concat(plan.Packets.SelectMany(packet => packet.Ports))
        .Concat(plan.Commands.SelectMany(command => command.Ports))
        .Concat(plan.Routes.SelectMany(route => route.From.Concat(route.To)))
        .Concat(plan.Map.Merges.SelectMany(merge => merge.Ports))
        .Concat(plan.Handlers.SelectMany(handler => handler.Options.Ports))
        .Where(IsRemotePort).Distinct();

    private static HostAndPort Parse(string key, string text) => HostAndPort.TryParse(text)
        ?? throw new PlanException(key, $"'{key}' has {SavedText.Quote(text)}; expected {HostAndPort.Form}");

    private static bool IsWildcard(HostAndPort address) =>
        IPAddress.TryParse(address.Host, out var ip) && (ip.Equals(IPAddress.Any) || ip.Equals(IPAddress.IPv6Any));

    private bool IsOtherNode(string node) => node != Options.Node && PortNames.Fault(node) is null;

    private bool IsWish(string name) => IsRemotePort(name) || (name.Split('/') is [var node, Any] && IsOtherNode(node));

    private (string Key, string Message)? Fault()
    {
        var exposed = Seeds.Select(seed => (Key: "seeds", Address: seed))
            .Prepend((Key: "advertise", Address: Advertised)).Prepend((Key: "listen", Address: Listen))
            .FirstOrDefault(entry => !entry.Address.IsLoopback);
        return Options switch
        {
            _ when PortNames.Fault(Options.Node, "node") is { } fault => ("node", fault),
            { Tls: null } when exposed.Address is not null => (exposed.Key,
                $"{exposed.Address} is beyond loopback, where anyone could command this station without mutual TLS; "
                + "add tls { certificate = ..., key = ..., authority = ... }, as docs/cluster.md shows"),
            _ when IsWildcard(Advertised) => (Options.Advertise is null ? "listen" : "advertise",
                $"other nodes cannot call {Advertised}; set advertise to this machine's own address and port"),
            _ when Seeds.FirstOrDefault(IsWildcard) is { } seed =>
                ("seeds", $"{seed} is no node's address; write the one that the node advertises"),
            _ when Options.Want?.FirstOrDefault(name => !IsWish(name)) is { } wish =>
                ("want", $"{SavedText.Quote(wish)} is no port of another node; write \"NODE/PORT\" or \"NODE/*\""),
            { LinkTimeout.TotalSeconds: < 2 or > 60 } => ("link-timeout", "link-timeout must be from 2s to 60s"),
            _ => null,
        };
    }
}
