using Akka.Event;
using Capsule.Actors.Sending;
using Capsule.Protocol;

namespace Capsule.Actors.Cluster.Wire;

// All that nodes say to each other. A session joins an owner of ports to one guest, which uses them. Times are in
// ticks of 100 ns on a node's monotonic clock, and mean nothing on another's. To change a message, add a manifest.

internal interface IMessage : IDeadLetterSuppression;

/// <summary>A message of a session. None is ever repeated: a number that is missing ends the session.</summary>
internal interface INumbered : IMessage
{
    Head Head { get; }
}

[Rfc4251]
internal readonly partial record struct Head(long Session, long Number);

/// <summary>
/// To a seed that is no fellow member, and its answer: the members of the sender's cluster, if it has one.
/// </summary>
[Rfc4251]
internal sealed partial record Knock(bool IsAnswer, string[] Members) : IMessage;

/// <summary>Published to all members. <paramref name="Run"/> is new each time that the station starts.</summary>
[Rfc4251]
internal sealed partial record Hello(string Node, long Run, bool HasPorts) : IMessage;

/// <summary>Ends a session, from either side.</summary>
[Rfc4251]
internal sealed partial record Bye(long Session, string Reason) : IMessage;

// From a guest.

/// <summary>Opens a session. <paramref name="Ports"/> may hold <c>*</c>, for all.</summary>
[Rfc4251]
internal sealed partial record Subscribe(Head Head, string Node, long Run, string[] Ports, long Timeout) : INumbered;

[Rfc4251]
internal sealed partial record Ping(Head Head, long GuestTime) : INumbered;

/// <summary>How much of the window has been taken so far, and the owner's time at which the guest gives up.</summary>
[Rfc4251]
internal sealed partial record Renew(Head Head, long Taken, long Lease) : INumbered;

/// <summary>
/// A frame to write during one opening of a port, before the owner's time <paramref name="Expires"/>.
/// </summary>
[Rfc4251]
internal sealed partial record Write(
    Head Head, string Port, long Opening, Lane Lane, long Expires, byte Id, ReadOnlyMemory<byte> Payload) : INumbered;

/// <summary>A <see cref="Write"/> whose id does not fit its byte.</summary>
[Rfc4251]
internal sealed partial record WideWrite(Write Write, uint Id) : INumbered
{
    Head INumbered.Head => Write.Head;
}

/// <summary>Asks for the frame of the <see cref="Write"/> with this number back.</summary>
[Rfc4251]
internal sealed partial record Recall(Head Head, long Write) : INumbered;

/// <summary>All the guest's emergency commands that hold a port.</summary>
[Rfc4251]
internal sealed partial record Hold(Head Head, string Port, string[] Commands) : INumbered;

// From an owner.

[Rfc4251]
internal sealed partial record Pong(Head Head, long GuestTime, long OwnerTime) : INumbered;

[Rfc4251]
internal sealed partial record Definitions(Head Head, Fingerprint[] Packets) : INumbered;

/// <summary><paramref name="Id"/> is 255 for a packet whose id is wider, or which is a line.</summary>
[Rfc4251]
internal sealed partial record Fingerprint(string Name, byte Id, long Digest);

/// <summary>A port as it is now. <paramref name="Opening"/> is zero if it is not open.</summary>
[Rfc4251]
internal sealed partial record PortNews(
    Head Head, string Port, long Opening, string Reason, long Frames, Holder[] Holders) : INumbered;

/// <summary>The <see cref="PortNews"/> of a port whose framing is not Capsule.</summary>
[Rfc4251]
internal sealed partial record FramedPortNews(PortNews News, Link Link) : INumbered
{
    Head INumbered.Head => News.Head;
}

[Rfc4251]
internal sealed partial record Holder(string Command, string Node);

/// <summary>What became of the <see cref="Write"/> with this number, and when.</summary>
[Rfc4251]
internal sealed partial record Outcome(
    Head Head, long Write, SendState State, string Reason, long OwnerTime) : INumbered;

[Rfc4251]
internal sealed partial record Batch(Head Head, Burst[] Bursts) : INumbered
{
    /// <summary>
    /// How much may be on its way to a guest. It bounds Akka's buffers, which have no limit of their own.
    /// </summary>
    public const int Window = 128 << 10;

    /// <summary>The most that several bursts of a batch hold, and what a guest takes before it says so.</summary>
    public const int MaxSize = Window / 4;

    /// <summary>
    /// Its share of the window. A small one counts for more, so that a busy link gets fewer and larger ones.
    /// </summary>
    public int Cost() => Math.Max(Window / 16, Bursts.Sum(burst => burst.Size()));
}

/// <summary>
/// Whole frames and lines of text of one read. <paramref name="First"/> counts the port's frames before them.
/// </summary>
[Rfc4251]
internal sealed partial record Burst(string Port, long First, int Frames, long Time, byte[] Bytes)
{
    /// <summary>What a port reads at a time. Only a burst of one long frame has more.</summary>
    public const int MaxBytes = 4096;

    /// <summary>No less than it takes on the wire.</summary>
    public int Size() => Bytes.Length + (3 * Port.Length) + 28;
}
