using Capsule.Actors.Events;
using Capsule.Actors.Ports;
using Capsule.Actors.Sending;
using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors.TestKit;

/// <summary>
/// All that a station has done since before its ports opened, which is why no expectation can be too late. An event
/// meets one expectation only.
/// </summary>
internal sealed class EventLog : IEventSink, ITrafficTap
{
    public const int Capacity = 1 << 18;

    private const int RecentShown = 20;

    private readonly Lock _gate = new();
    private readonly Queue<StationEvent> _all = new();
    private readonly LinkedList<StationEvent> _unclaimed = new();
    private readonly Queue<StationEvent> _recent = new();
    private TaskCompletionSource? _grew;

    /// <summary>Completes at the next event.</summary>
    public Task Grown
    {
        get
        {
            lock (_gate)
            {
                return (_grew ??= new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)).Task;
            }
        }
    }

    public StationEvent[] All
    {
        get
        {
            lock (_gate)
            {
                return [.. _all];
            }
        }
    }

    /// <summary>The last events, with the notes among them.</summary>
    public StationEvent[] Recent
    {
        get
        {
            lock (_gate)
            {
                return [.. _recent];
            }
        }
    }

    /// <summary>Keeps something for a failure to show, which is no part of the history.</summary>
    public void Note(StationEvent happened)
    {
        lock (_gate)
        {
            _recent.Enqueue(happened);
            _ = _recent.Count > RecentShown && _recent.TryDequeue(out _);
            _grew?.SetResult();
            _grew = null;
        }
    }

    public void OnEvent(StationEvent happened)
    {
        lock (_gate)
        {
            _all.Enqueue(happened);
            _unclaimed.AddLast(happened);
            if (_all.Count > Capacity && _all.Dequeue() is var oldest
                && ReferenceEquals(oldest, _unclaimed.First!.Value))
            {
                _unclaimed.RemoveFirst();
            }

            Note(happened);
        }
    }

    public void OnFrameWritten(Port port, Outbound frame, ReadOnlySpan<byte> bytes, Stamp stamp) =>
        OnEvent(new FrameWritten(port.Name, 0, frame.Payload.ToArray())
        {
            FrameId = frame.Id,
            Text = port.Framing is LineFraming ? LineText.Of(frame.Payload.Span) : null,
            Stamp = stamp,
        });

    public void OnWritten(Port port, ReadOnlySpan<byte> bytes, Stamp stamp)
    {
    }

    public void OnRead(Port port, int peer, ReadOnlySpan<byte> bytes, Stamp stamp)
    {
    }

    /// <summary>Takes the oldest event that matches and that no expectation has taken.</summary>
    public T? Claim<T>(Func<T, bool> matches)
        where T : StationEvent
    {
        lock (_gate)
        {
            for (var node = _unclaimed.First; node is not null; node = node.Next)
            {
                if (node.Value is T candidate && matches(candidate))
                {
                    _unclaimed.Remove(node);
                    return candidate;
                }
            }

            return null;
        }
    }

    public void ClaimAll()
    {
        lock (_gate)
        {
            _unclaimed.Clear();
        }
    }
}
