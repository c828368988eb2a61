using System.Text.Json.Serialization;
using Akka.Event;
using Capsule.Actors.Events;
using Capsule.Actors.Queues;
using Capsule.Actors.Timing;

namespace Capsule.Actors;

/// <summary>
/// Something that happened in a station. Subscribe to this type on the event stream to hear everything.
/// </summary>
[JsonConverter(typeof(EventConverter<StationEvent>))]
public abstract record StationEvent : IDeadLetterSuppression
{
    /// <summary>When it happened, in UTC. For what a device sent, that is when its last byte was read.</summary>
    public DateTimeOffset Time
    {
        get => new(Stamp.UtcTicks, TimeSpan.Zero);
        init => Stamp = Stamp with { UtcTicks = value.UtcTicks };
    }

    /// <summary>
    /// The same moment as a timestamp of <c>Station.Time</c>. Measure with this: setting the clock does not move it.
    /// </summary>
    public long Timestamp => Stamp.Timestamp;

    /// <summary>Which events a full queue gives up first. Make yours low if it comes with each packet.</summary>
    public virtual QueuePriority Priority =>
        IsTraffic ? QueuePriority.Low
        : this is AlarmChanged or SendFinished ? QueuePriority.Normal
        : QueuePriority.High;

    internal Stamp Stamp { get; init; }

    /// <summary>Whether a device can raise these by the million, so that they must not crowd out the rest.</summary>
    internal virtual bool IsTraffic => false;
}

/// <summary>Something that happened on one port.</summary>
/// <param name="Port">The name of the port, or of a merge.</param>
[JsonConverter(typeof(EventConverter<PortEvent>))]
public abstract record PortEvent(string Port) : StationEvent;

/// <summary>Something went wrong that no port or request can be blamed for, such as a full disk.</summary>
/// <param name="Reason">What happened, and the likely mend.</param>
public sealed record ErrorReported(string Reason) : StationEvent
{
    /// <summary>The tag of the request that could not be followed, if there was one.</summary>
    public string? Ref { get; init; }
}
