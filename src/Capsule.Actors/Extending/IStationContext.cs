using Akka.Event;

namespace Capsule.Actors;

/// <summary>What a running part may ask of its station. Any thread may use it.</summary>
public interface IStationContext
{
    /// <summary>The plan that is in force, which a reload replaces.</summary>
    IStationPlan Plan { get; }

    /// <summary>The station's clock, which is virtual in tests and replays.</summary>
    TimeProvider Time { get; }

    /// <summary>The log, under <c>capsule.features.SECTION</c>.</summary>
    ILoggingAdapter Log { get; }

    /// <summary>Has the station itself, for sending and for status, and the host's services if there is one.</summary>
    IServiceProvider Services { get; }

    /// <summary>A port that the station has now, also one that was added while it ran; or null.</summary>
    PortDescription? FindPort(string name);

    /// <summary>
    /// Shows a tap every byte and event from now on. It is removed before the part is stopped. Call it while starting.
    /// </summary>
    void AddTap(IStationTap tap);

    /// <summary>Publishes an event, stamped with the present time unless it has one.</summary>
    void Publish(StationEvent e);

    /// <summary>Counts what the part had to throw away, in the stats' <c>dropped</c>.</summary>
    /// <param name="count">How much. Zero makes the counter appear.</param>
    /// <param name="counter">The counter's name; the section's if left out.</param>
    void CountDrops(long count = 1, string? counter = null);

    /// <summary>
    /// Keeps emergencies that are unfinished or latched in a file, and tells of those that the last run left there.
    /// Call it while starting.
    /// </summary>
    void KeepEmergenciesIn(string path);
}
