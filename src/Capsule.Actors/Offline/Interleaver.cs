using Capsule.Actors.Events;
using Capsule.Actors.Loop;

namespace Capsule.Actors.Offline;

/// <summary>
/// Puts recorded events back among the packets of one read: <c>verified</c> follows the packet that verified.
/// </summary>
internal sealed class Interleaver(EventHub events, StationLoop loop) : IEventSink
{
    private readonly Queue<EventStep> _expected = new();
    private int _derived;

    public void Expect(EventStep step)
    {
        _derived = 0;
        _expected.Enqueue(step);
    }

    public void OnEvent(StationEvent happened)
    {
        if (_expected.Count > 0 && EventStep.IsDerived(happened))
        {
            PublishUpTo(++_derived);
        }
    }

    /// <summary>Other definitions may make fewer events of the read than it gave when it was recorded.</summary>
    public void Flush() => PublishUpTo(int.MaxValue);

    private void PublishUpTo(int place)
    {
        while (_expected.TryPeek(out var step) && step.PlaceInRead <= place)
        {
            _expected.Dequeue();
            events.Publish(step.Event with { Stamp = loop.Now with { UtcTicks = step.Time.UtcTicks } });
        }
    }
}
