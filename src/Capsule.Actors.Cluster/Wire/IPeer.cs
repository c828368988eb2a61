namespace Capsule.Actors.Cluster.Wire;

/// <summary>The way to another node. Messages arrive in order, at most once, and perhaps very late.</summary>
internal interface IPeer
{
    /// <summary>As <c>host:port</c>.</summary>
    string Address { get; }

    /// <summary>Never blocks.</summary>
    void Tell(IMessage message);
}
