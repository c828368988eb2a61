using Capsule.Actors.Cluster.Sessions;
using Capsule.Actors.Cluster.Wire;

namespace Capsule.Actors.Cluster.Importing;

/// <summary>One opening of an owner's port, in one session. What is sent to it can reach no other.</summary>
internal sealed class RemoteOpening(GuestSession session, string port, long number, BurstQueue unread)
{
    public GuestSession Session => session;

    /// <summary>The port's name at its owner.</summary>
    public string Port => port;

    public long Number => number;

    public Link Link { get; init; }

    public BurstQueue Unread => unread;

    public string? EndedBecause { get; private set; }

    /// <summary>The transport that reads it, which is told of each change.</summary>
    public RemoteTransport? Reader { get; set; }

    public void Add(Burst burst)
    {
        unread.Add(burst);
        Reader?.Wake();
    }

    public void End(string reason)
    {
        EndedBecause = reason;
        if (Reader is null)
        {
            unread.DropAll();
        }

        Reader?.Wake();
    }
}
