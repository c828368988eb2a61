using Capsule.Actors.Cluster.Wire;

namespace Capsule.Actors.Cluster.Sessions;

/// <summary>
/// One side of a conversation between an owner and a guest, on the station's thread. Akka may lose messages when a
/// connection breaks. A session never papers over that: it ends, with all that it held, and a new one starts clean.
/// </summary>
internal abstract class Session(NodeContext node, IPeer peer, long id, string otherNode, long otherRun)
{
    private long _told;
    private long _heard;

    public long Id => id;

    public IPeer Peer => peer;

    public string OtherNode => otherNode;

    public long OtherRun => otherRun;

    public bool HasEnded { get; private set; }

    /// <summary>The time at which it ends unless the other side is heard.</summary>
    public long Lease { get; protected set; }

    protected NodeContext Node => node;

    public void Receive(INumbered message)
    {
        EndIfLapsed();
        if (message.Head.Number != ++_heard)
        {
            End($"the connection between nodes {node.Name} and {otherNode} broke");
        }
        else if (!HasEnded)
        {
            Handle(message);
        }
    }

    public virtual void Tick() => EndIfLapsed();

    public void End(string reason)
    {
        if (!HasEnded)
        {
            HasEnded = true;
            peer.Tell(new Bye(id, reason));
            Ended(reason);
        }
    }

    /// <summary>The head of the next message, which must be told before another is made.</summary>
    protected Head Next() => new(id, ++_told);

    protected void Tell(INumbered message)
    {
        if (!HasEnded)
        {
            peer.Tell(message);
        }
    }

    protected abstract void Handle(INumbered message);

    protected abstract void Ended(string reason);

    private void EndIfLapsed()
    {
        if (node.Now >= Lease)
        {
            End($"the link between nodes {node.Name} and {otherNode} is silent; check the network, and that both run");
        }
    }
}
