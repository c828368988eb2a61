using Capsule.Actors.Events;
using Capsule.Actors.Recording.Format;
using Capsule.Actors.Recording.Reading;

namespace Capsule.Actors.Recording.Replaying;

/// <summary>
/// Puts recorded events back among the packets of one read: <c>verified</c> follows the packet that verified.
/// </summary>
internal sealed class Interleaver(Station station) : IEventSink
{
    private readonly Queue<Entry> _expected = new();
    private int _derived;

    public void Expect(Entry entry)
    {
        _derived = 0;
        _expected.Enqueue(entry);
    }

    public void OnEvent(StationEvent happened)
    {
        if (_expected.Count > 0 && RecordedEvents.IsDerived(happened))
        {
            PublishUpTo(++_derived);
        }
    }

    /// <summary>Other definitions may make fewer events of the read than it gave when it was recorded.</summary>
    public void Flush() => PublishUpTo(int.MaxValue);

    private void PublishUpTo(int place)
    {
        while (_expected.TryPeek(out var entry) && entry.Sequence <= place)
        {
            _expected.Dequeue();
            if (RecordedEvents.Parse(entry.Data.Span) is { } happened)
            {
                station.Events.Publish(happened with { Stamp = station.Loop.Now with { UtcTicks = entry.Time.UtcTicks } });
            }
        }
    }
}
