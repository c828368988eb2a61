using Capsule.Actors.Events;
using Capsule.Actors.Queues;

namespace Capsule.Actors.Subscriptions;

/// <summary>The door to one consumer's queue: it filters, never blocks, and counts what does not fit.</summary>
internal abstract class EventInbox(SubscriptionOptions options, DropCounter drops, bool isOffline) : IEventSink
{
    private readonly HashSet<string>? _ports = options.Ports.Count > 0 ? [.. options.Ports] : null;
    private readonly uint[] _ids = [.. options.Ids, .. options.FrameIds];

    // Counting a queue is slow, so it is counted again only when the room that it last had is used up.
    private long _room;

    public int Capacity => options.Capacity;

    /// <summary>How many events wait.</summary>
    public abstract int Backlog { get; }

    public void OnEvent(StationEvent happened)
    {
        if (!Wants(happened))
        {
            return;
        }

        if (_room <= 0)
        {
            _room = (long)Capacity - Backlog;
        }

        if ((isOffline || _room > (long)happened.Priority * -Capacity) && TryDeliver(happened))
        {
            _room--;
        }
        else
        {
            Drop();
        }
    }

    protected abstract bool TryDeliver(StationEvent happened);

    protected virtual void Drop() => drops.Add();

    private bool Wants(StationEvent happened) =>
        (options.Where is null || options.Where(happened))
        && (_ports is null || happened is not PortEvent { Port: var port } || _ports.Contains(port))
        && (_ids.Length == 0 || IdOf(happened) is not { } id || _ids.Contains(id));

    private static uint? IdOf(StationEvent happened) => happened switch
    {
        PacketReceived packet => packet.FrameId,
        PacketMismatched mismatch => mismatch.FrameId,
        SendFinished send => send.FrameId,
        _ => null,
    };
}
