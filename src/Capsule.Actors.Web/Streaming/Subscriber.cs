using Capsule.Actors.Queues;

namespace Capsule.Actors.Web.Streaming;

/// <summary>One open event stream. Its queue of JSON is bounded in bytes, and knows where events are missing.</summary>
internal sealed class Subscriber(EventFilter filter)
{
    public const int Capacity = 2 << 20;

    private long _missed;

    public EventFilter Filter => filter;

    /// <summary>An item with no JSON only wakes the reader.</summary>
    public BoundedQueue<(long MissedBefore, byte[] Json)> Queue { get; } = new(Capacity, item => item.Json.Length + 1);

    public bool TryAdd(byte[] json, QueuePriority priority)
    {
        var missed = TakeMissed();
        if (Queue.TryAdd((missed, json), priority))
        {
            return true;
        }

        Interlocked.Add(ref _missed, missed + 1);
        return false;
    }

    /// <summary>Notes events that were lost on their way here.</summary>
    public void Miss(long count)
    {
        Interlocked.Add(ref _missed, count);
        Wake();
    }

    /// <summary>How many events are missing after the last that was queued.</summary>
    public long TakeMissed() => Interlocked.Exchange(ref _missed, 0);

    public void Wake() => Queue.TryAdd((0, []));
}
