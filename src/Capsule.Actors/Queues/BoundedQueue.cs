using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using System.Threading.Channels;

namespace Capsule.Actors.Queues;

/// <summary>
/// A queue that never blocks a writer. When it is full, new items are dropped and counted, those of a low
/// <see cref="QueuePriority"/> first. Any thread may use it.
/// </summary>
#pragma warning disable CA1711 // It is a queue, though not a Queue<T>.
public sealed class BoundedQueue<T> : ChannelReader<T>
#pragma warning restore CA1711
{
    // Not an unbounded channel: after a peek, that keeps the items that were read, and allocates room for new ones.
    private readonly Channel<T> _channel = Channel.CreateBounded<T>(int.MaxValue);
    private readonly long _capacity;
    private readonly Func<T, int>? _sizeOf;
    private QueueTotals _totals;

    /// <summary>Makes an empty queue.</summary>
    /// <param name="capacity">How much may wait. Each higher priority has as much room again.</param>
    /// <param name="sizeOf">An item's share of the capacity, such as its bytes. Without it, each counts one.</param>
    public BoundedQueue(long capacity, Func<T, int>? sizeOf = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(capacity);
        (_capacity, _sizeOf) = (capacity, sizeOf);
    }

    /// <summary>How much waits, in the unit of the capacity.</summary>
    public long Size => -Volatile.Read(ref _totals.Taken) + Volatile.Read(ref _totals.Added);

    /// <summary>How many items did not fit.</summary>
    public long Dropped => Volatile.Read(ref _totals.Dropped);

    /// <inheritdoc/>
    public override int Count => _channel.Reader.Count;

    /// <inheritdoc/>
    public override bool CanCount => true;

    /// <inheritdoc/>
    public override bool CanPeek => true;

    /// <inheritdoc/>
    public override Task Completion => _channel.Reader.Completion;

    /// <summary>Adds an item. False if it was dropped, or if the queue is complete.</summary>
    public bool TryAdd(T item, QueuePriority priority = QueuePriority.Low)
    {
        if (!HasRoom(priority.LimitFor(_capacity)))
        {
            Interlocked.Increment(ref _totals.Dropped);
            return false;
        }

        var size = _sizeOf?.Invoke(item) ?? 1;
        Interlocked.Add(ref _totals.Added, size);
        if (_channel.Writer.TryWrite(item))
        {
            return true;
        }

        Interlocked.Add(ref _totals.Taken, size);
        return false;
    }

    /// <summary>Takes no more items. Those that wait can still be read.</summary>
    public void Complete() => _channel.Writer.TryComplete();

    /// <inheritdoc/>
    public override bool TryRead([MaybeNullWhen(false)] out T item)
    {
        if (!_channel.Reader.TryRead(out item))
        {
            return false;
        }

        Interlocked.Add(ref _totals.Taken, _sizeOf?.Invoke(item) ?? 1);
        return true;
    }

    /// <inheritdoc/>
    public override bool TryPeek([MaybeNullWhen(false)] out T item) => _channel.Reader.TryPeek(out item);

    /// <inheritdoc/>
    public override ValueTask<bool> WaitToReadAsync(CancellationToken cancellationToken = default) =>
        _channel.Reader.WaitToReadAsync(cancellationToken);

    // The reader's total lies in another core's cache, so it is read again only when the queue seems full.
    private bool HasRoom(long limit)
    {
        if (Volatile.Read(ref _totals.Added) - Volatile.Read(ref _totals.TakenAsLastSeen) < limit)
        {
            return true;
        }

        Volatile.Write(ref _totals.TakenAsLastSeen, Volatile.Read(ref _totals.Taken));
        return Size < limit;
    }
}

/// <summary>A queue's running totals, with the writer's and the reader's in cache lines of their own.</summary>
[StructLayout(LayoutKind.Explicit)]
internal struct QueueTotals
{
    [FieldOffset(64)]
    public long Added;

    [FieldOffset(72)]
    public long TakenAsLastSeen;

    [FieldOffset(80)]
    public long Dropped;

    [FieldOffset(152)]
    public long Taken;
}
