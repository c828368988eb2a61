using System.Threading.Channels;
using Capsule.Actors.Queues;

namespace Capsule.Actors.Web.Streaming;

/// <summary>
/// A bounded queue for one reader, who takes all that waits at once and learns where and how much did not fit.
/// </summary>
internal sealed class GapQueue<T>(int capacity)
    where T : class
{
    private readonly Lock _gate = new();
    private readonly Channel<bool> _bell = Channel.CreateBounded<bool>(1);
    private List<(long MissedBefore, T? Item)> _waiting = [], _taken = [];
    private long _weight, _missed;

    /// <summary>False if it did not fit. The reader hears of it at the next <see cref="Wake"/>.</summary>
    public bool TryAdd(T item, int weight, QueuePriority priority)
    {
        lock (_gate)
        {
            if (_weight >= (1L + (int)priority) * capacity)
            {
                _missed++;
                return false;
            }

            _waiting.Add((_missed, item));
            (_weight, _missed) = (_weight + weight, 0);
            return true;
        }
    }

    public void Miss(long count)
    {
        lock (_gate)
        {
            _missed += count;
        }
    }

    public void Wake()
    {
        if (Volatile.Read(ref _weight) > 0 || Volatile.Read(ref _missed) > 0)
        {
            _bell.Writer.TryWrite(true);
        }
    }

    /// <summary>Has the reader look even if nothing waits.</summary>
    public void Nudge() => _bell.Writer.TryWrite(true);

    public void Complete()
    {
        Wake();
        _bell.Writer.TryComplete();
    }

    /// <summary>Each batch holds until the next is asked for. A gap at its end has no item.</summary>
    public async IAsyncEnumerable<List<(long MissedBefore, T? Item)>> ReadAllAsync(
        [System.Runtime.CompilerServices.EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        await foreach (var _ in _bell.Reader.ReadAllAsync(cancellationToken).ConfigureAwait(false))
        {
            lock (_gate)
            {
                (_taken, _waiting) = (_waiting, _taken);
                if (_missed > 0)
                {
                    _taken.Add((_missed, null));
                }

                (_weight, _missed) = (0, 0);
            }

            yield return _taken;
            _taken.Clear();
        }
    }
}
