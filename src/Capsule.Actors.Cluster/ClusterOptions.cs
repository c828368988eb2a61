namespace Capsule.Actors.Cluster;

/// <summary>How a station joins others. Each property is a key of the <c>cluster</c> section.</summary>
/// <param name="Node">This station's name, which comes before its ports' names on other nodes.</param>
/// <param name="Listen">The <c>host:port</c> on which it listens for other nodes.</param>
public sealed record ClusterOptions(string Node, string Listen)
{
    /// <summary>Nodes to look for, each exactly as it advertises itself.</summary>
    public IReadOnlyList<string> Seeds { get; init; } = [];

    /// <summary>The <c>host:port</c> at which others reach this node, if that is not <see cref="Listen"/>.</summary>
    public string? Advertise { get; init; }

    /// <summary>
    /// The ports to receive, as <c>NODE/PORT</c> or <c>NODE/*</c>, besides those that the station names elsewhere.
    /// All, if this is not set.
    /// </summary>
    public IReadOnlyList<string>? Want { get; init; }

    /// <summary>Whether other nodes may write on this node's ports.</summary>
    public bool RemoteSends { get; init; } = true;

    /// <summary>
    /// How long another node may be silent before its ports are down, and this node's sends there lapse.
    /// </summary>
    public TimeSpan LinkTimeout { get; init; } = TimeSpan.FromSeconds(3);

    /// <summary>Mutual TLS, which is required unless every address is a loopback address.</summary>
    public ClusterTls? Tls { get; init; }
}

/// <summary>The paths of a node's PEM files.</summary>
/// <param name="Certificate">This node's certificate.</param>
/// <param name="Key">Its private key, without a password.</param>
/// <param name="Authority">The certificate that has signed those of all nodes. No other is trusted.</param>
public sealed record ClusterTls(string Certificate, string Key, string Authority);
