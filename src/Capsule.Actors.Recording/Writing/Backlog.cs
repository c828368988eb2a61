using System.Diagnostics;
using Capsule.Actors.Recording.Mcap;

namespace Capsule.Actors.Recording.Writing;

/// <summary>
/// The bounded queue between the station's thread and the disk's. A batch stays in it until it is written.
/// </summary>
internal sealed class Backlog(long capacity, int batchSize)
{
    // Leaves more than half of the promised 250 ms for waking, compressing and writing.
    private static readonly TimeSpan Gathering = TimeSpan.FromMilliseconds(100);

    private readonly object _gate = new();
    private readonly Queue<Batch> _batches = new();
    private Batch? _filling, _spare;
    private long _size;
    private bool _isClosed;

    public bool IsClosed => Volatile.Read(ref _isClosed);

    public bool IsEmpty => Volatile.Read(ref _size) == 0;

    /// <summary>
    /// Whether there is room enough again that a gap should end. A trickle of tiny gaps would be of no use.
    /// </summary>
    public bool HasRecovered => Volatile.Read(ref _size) <= capacity / 2;

    /// <param name="channel">The record's channel.</param>
    /// <param name="label">Its times.</param>
    /// <param name="data">Its data, which is copied.</param>
    /// <param name="isTraffic">Other records have some room of their own, so a flood does not hide a command.</param>
    public bool TryAdd(McapChannel channel, McapLabel label, ReadOnlySpan<byte> data, bool isTraffic)
    {
        var size = data.Length + Batch.Overhead;
        lock (_gate)
        {
            if (_isClosed || _size >= (isTraffic ? capacity : capacity + (capacity / 8) + 16384))
            {
                return false;
            }

            if (_filling is null || _filling.Size + size > batchSize)
            {
                (_filling, _spare) = (_spare ?? new Batch(), null);
                _batches.Enqueue(_filling);
                Monitor.Pulse(_gate);
            }

            _filling.Add(channel, label, data);
            _size += size;
            return true;
        }
    }

    /// <summary>Makes what waits due at once.</summary>
    public void Hurry()
    {
        lock (_gate)
        {
            _filling = null;
            Monitor.Pulse(_gate);
        }
    }

    /// <summary>
    /// The oldest batch, once it is full or due. Null after the timeout, or if all is written and no more will come.
    /// </summary>
    public Batch? Next(TimeSpan timeout)
    {
        var started = Stopwatch.GetTimestamp();
        lock (_gate)
        {
            while (true)
            {
                if (_batches.TryPeek(out var oldest) && (oldest != _filling || _isClosed || oldest.Age >= Gathering))
                {
                    _filling = oldest == _filling ? null : _filling;
                    return oldest;
                }

                var left = timeout - Stopwatch.GetElapsedTime(started);
                if (_isClosed || left <= TimeSpan.Zero)
                {
                    return null;
                }

                var wait =
                    Math.Min(left.TotalMilliseconds, (Gathering - oldest?.Age)?.TotalMilliseconds ?? int.MaxValue);
                Monitor.Wait(_gate, Math.Max(1, (int)Math.Ceiling(wait)));
            }
        }
    }

    /// <summary>Lets go of the batch that <see cref="Next"/> gave.</summary>
    public void Written()
    {
        lock (_gate)
        {
            if (_batches.TryDequeue(out _spare))
            {
                _size -= _spare.Size;
                _spare.Clear();
            }
        }
    }

    /// <summary>Waits so long, or until the backlog is closed.</summary>
    public void Pause(TimeSpan duration)
    {
        lock (_gate)
        {
            for (var started = Stopwatch.GetTimestamp(); !_isClosed && Stopwatch.GetElapsedTime(started) < duration;)
            {
                Monitor.Wait(_gate, duration);
            }
        }
    }

    public void Close()
    {
        lock (_gate)
        {
            _isClosed = true;
            Monitor.Pulse(_gate);
        }
    }

    /// <summary>Gives up on what waits, and says how much that was.</summary>
    public Amount Abandon()
    {
        lock (_gate)
        {
            var lost = _batches.Aggregate(default(Amount), (sum, batch) => sum + batch.Amount);
            _batches.Clear();
            return lost;
        }
    }
}
