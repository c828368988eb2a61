using Capsule.Protocol;

namespace Capsule.Actors;

/// <summary>How one kind of packet stood at one moment: its latest values, their age and their alarms.</summary>
public sealed class PacketStatus
{
    internal PacketStatus(
        PacketDefinition definition,
        PacketReceived? latest,
        TimeSpan? age,
        IReadOnlyDictionary<string, AlarmState> alarms,
        PacketStats stats) => (Definition, Latest, Age, Alarms, Stats) = (definition, latest, age, alarms, stats);

    /// <summary>The kind of packet.</summary>
    public PacketDefinition Definition { get; }

    /// <summary>
    /// The latest one, if any has come. It is a <see cref="PacketReceived{T}"/> where a type was added.
    /// </summary>
    public PacketReceived? Latest { get; }

    /// <summary>How long ago that arrived.</summary>
    public TimeSpan? Age { get; }

    /// <summary>Whether that is as long as <c>stale-after</c>. A packet that never came is not stale.</summary>
    public bool IsStale => Age >= Definition.StaleAfter;

    /// <summary>The fields that are outside their <c>warn</c> or <c>alarm</c> range, by path.</summary>
    public IReadOnlyDictionary<string, AlarmState> Alarms { get; }

    /// <summary>Its counters.</summary>
    public PacketStats Stats { get; }

    /// <summary>A latest value as <see cref="PacketReceived.ReadField"/> gives it; null before any packet.</summary>
    /// <exception cref="KeyNotFoundException">A packet has come, and has no such field.</exception>
    public object? this[string path] => Latest?.ReadField(path);
}
