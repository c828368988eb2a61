using System.Buffers;
using System.Diagnostics;
using Capsule.Actors.Queues;
using Capsule.Actors.Recording.Mcap;

namespace Capsule.Actors.Recording.Writing;

/// <summary>
/// Queues records from the station's thread, and gathers them into batches for the disk's. Each of the two ends is used
/// by one thread at a time.
/// </summary>
#pragma warning disable CA1001 // The event has no wait handle, and the disk's thread may outlive the station.
internal sealed class Batcher(long capacity, int batchSize)
#pragma warning restore CA1001
{
    private const int BlockSize = 64 << 10;

    // Leaves more than half of the promised 250 ms for waking, compressing and writing.
    private static readonly TimeSpan Gathering = TimeSpan.FromMilliseconds(100);

    private readonly BoundedQueue<Record> _records = new(capacity, record => record.Size);
    private readonly ManualResetEventSlim _wakeUp = new(initialState: false, spinCount: 0);
    private readonly Batch _batch = new();
    private readonly Lock _writtenGate = new();
    private Amount _added, _written;
    private volatile bool _isClosed, _isAbandoned;
    private long? _gatheringSince = 0;

    // Data is copied into pooled blocks, one after the other, so that recording allocates nothing.
    private ArraySegment<byte> _free = ArraySegment<byte>.Empty;
    private byte[]? _blockBeingRead;

    public bool IsClosed => _isClosed;

    /// <summary>Whether all has been written. It is exact only while nothing is being added.</summary>
    public bool IsEmpty => Unwritten.Records == 0;

    /// <summary>Whether there is room enough again that a gap should end. Many tiny gaps would be of no use.</summary>
    public bool HasRecovered => _records.Size <= capacity / 2;

    private Amount Unwritten
    {
        get
        {
            lock (_writtenGate)
            {
                return _added - _written;
            }
        }
    }

    /// <param name="plan">The plan by which the record is to be read.</param>
    /// <param name="channel">The record's channel.</param>
    /// <param name="label">Its times.</param>
    /// <param name="data">Its data, which is copied.</param>
    /// <param name="priority">Keeps a flood from hiding a command.</param>
    public bool TryAdd(
        IStationPlan plan, McapChannel channel, McapLabel label, ReadOnlySpan<byte> data, QueuePriority priority)
    {
        if (_free.Count < data.Length)
        {
            _free = ArrayPool<byte>.Shared.Rent(Math.Max(BlockSize, data.Length));
        }

        data.CopyTo(_free);
        var record = new Record(plan, channel, label, _free[..data.Length]);
        if (!_records.TryAdd(record, priority))
        {
            return false;
        }

        (_free, _added) = (_free[data.Length..], _added + new Amount(1, data.Length));
        if (_records.Size is var size && (size <= record.Size || size >= batchSize))
        {
            _wakeUp.Set();
        }

        return true;
    }

    /// <summary>
    /// The oldest records, once they fill a batch or are due. The very first are due at once. Null after the timeout,
    /// or if all is written and no more will come.
    /// </summary>
    public Batch? Next(TimeSpan timeout)
    {
        for (var started = Stopwatch.GetTimestamp(); _batch.IsEmpty && !_isAbandoned;)
        {
            _wakeUp.Reset();
            var (isClosed, size, left) = (_isClosed, _records.Size, timeout - Stopwatch.GetElapsedTime(started));
            _gatheringSince = size == 0 ? null : _gatheringSince ?? Stopwatch.GetTimestamp();
            var untilDue = _gatheringSince is { } since ? Gathering - Stopwatch.GetElapsedTime(since) : left;
            if (size > 0 && (size >= batchSize || isClosed || untilDue <= TimeSpan.Zero))
            {
                Fill();
            }
            else if (isClosed || left <= TimeSpan.Zero)
            {
                return null;
            }
            else
            {
                _wakeUp.Wait((int)Math.Ceiling(
                    Math.Min(int.MaxValue, Math.Min(left.TotalMilliseconds, untilDue.TotalMilliseconds))));
            }
        }

        return _isAbandoned ? null : _batch;
    }

    /// <summary>Lets go of the batch that <see cref="Next"/> gave. Until then, that gives the same again.</summary>
    public void Written()
    {
        lock (_writtenGate)
        {
            _written += _batch.Amount;
        }

        _batch.Clear();
    }

    /// <summary>Waits so long, or until this is closed.</summary>
    public void Pause(TimeSpan duration)
    {
        for (var started = Stopwatch.GetTimestamp(); !_isClosed && Stopwatch.GetElapsedTime(started) < duration;)
        {
            Thread.Sleep(duration / 10);
        }
    }

    public void Close()
    {
        _records.Complete();
        _isClosed = true;
        _wakeUp.Set();
    }

    /// <summary>Gives up on what waits, and says how much that was.</summary>
    public Amount Abandon()
    {
        _isAbandoned = true;
        return Unwritten;
    }

    // A batch ends at a reload, because a file has one set of definitions.
    private void Fill()
    {
        _gatheringSince = Stopwatch.GetTimestamp();
        while (_records.TryPeek(out var record)
            && (_batch.IsEmpty || (_batch.Size + record.Size <= batchSize && record.Plan == _batch.Plan)))
        {
            _records.TryRead(out _);
            _batch.Add(record.Plan, record.Channel, record.Label, record.Data);
            if (record.Data.Count > 0 && record.Data.Array != _blockBeingRead)
            {
                ArrayPool<byte>.Shared.Return(_blockBeingRead ?? []);
                _blockBeingRead = record.Data.Array;
            }
        }
    }

    private readonly record struct Record(
        IStationPlan Plan, McapChannel Channel, McapLabel Label, ArraySegment<byte> Data)
    {
        public int Size => Data.Count + Batch.Overhead;
    }
}
