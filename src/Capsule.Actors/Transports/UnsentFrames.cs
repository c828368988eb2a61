using Capsule.Actors.Timing;

namespace Capsule.Actors.Transports;

/// <summary>
/// The frames in one kernel queue, oldest first. The kernel only says how many bytes it still holds; this works out
/// which frames those are. The queue's size bounds it, and its owner does the locking.
/// </summary>
/// <param name="context">Gives the clock, and counts what is discarded.</param>
/// <param name="timeToSend">
/// How long a healthy link may need for so many bytes. A frame is not called stuck sooner, so a frame that expires
/// while it is leaving does not cost the connection.
/// </param>
internal sealed class UnsentFrames(TransportContext context, Func<int, TimeSpan> timeToSend)
{
    private readonly Queue<(Delivery Delivery, int Length, long LateAt)> _frames = new();
    private int _bytes;

    public bool IsEmpty => _frames.Count == 0;

    /// <summary>Whether a frame that is no longer wanted should have left by now, and has not.</summary>
    public bool IsStuck
    {
        get
        {
            var now = context.Time.GetTimestamp();
            foreach (var frame in _frames)
            {
                if (frame.LateAt > now || frame.Delivery.IsUnwanted(now))
                {
                    return frame.LateAt <= now;
                }
            }

            return false;
        }
    }

    public void Add(Delivery delivery, int length)
    {
        delivery.Hold();
        _bytes += length;
        _frames.Enqueue((delivery, length, context.Time.After(timeToSend(_bytes))));
    }

    /// <summary>Marks as left the frames that lie before the last <paramref name="unsent"/> bytes.</summary>
    public void Settle(int unsent)
    {
        while (_frames.TryPeek(out var oldest) && _bytes - oldest.Length >= unsent)
        {
            _bytes -= _frames.Dequeue().Length;
            oldest.Delivery.Release(left: true);
        }
    }

    public void Preempt()
    {
        foreach (var frame in _frames)
        {
            frame.Delivery.Preempt();
        }
    }

    /// <summary>The queue is being thrown away.</summary>
    public void Discard()
    {
        for (_bytes = 0; _frames.TryDequeue(out var frame);)
        {
            frame.Delivery.Release(left: false);
            context.CountDrop();
        }
    }
}
