using System.Collections.Concurrent;

namespace Capsule.Actors.Queues;

/// <summary>What one consumer has lost because its queue was full.</summary>
internal sealed class DropCounter
{
    private long _count;

    public long Count => Interlocked.Read(ref _count);

    public void Add(long count = 1) => Interlocked.Add(ref _count, count);
}

/// <summary>
/// The <c>dropped</c> section of the stats. Consumers that come and go share a name, so this does not grow.
/// </summary>
internal sealed class DropCounters
{
    private readonly ConcurrentDictionary<string, DropCounter> _counters = new();

    public DropCounter For(string consumer) => _counters.GetOrAdd(consumer, _ => new DropCounter());

    public SortedDictionary<string, long> Snapshot() =>
        new(_counters.ToDictionary(entry => entry.Key, entry => entry.Value.Count), StringComparer.Ordinal);
}
