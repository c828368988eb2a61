namespace Capsule.Actors;

/// <summary>How a value, or a packet's age, stands against its limits.</summary>
public enum AlarmState
{
    /// <summary>Within the limits.</summary>
    Ok,

    /// <summary>Outside the <c>warn</c> range.</summary>
    Warn,

    /// <summary>Outside the <c>alarm</c> range.</summary>
    Alarm,

    /// <summary>Not heard for longer than <c>stale-after</c>.</summary>
    Stale,
}

/// <summary>A value crossed a limit, or a packet went stale or came back.</summary>
/// <param name="Packet">The packet's name.</param>
/// <param name="Field">The field's path, or <see langword="null"/> when this is about staleness.</param>
/// <param name="State">The new state.</param>
public sealed record AlarmChanged(string Packet, string? Field, AlarmState State) : StationEvent
{
    /// <summary>The field's value that brought the change about; of a list, the worst element.</summary>
    public double? Value { get; init; }
}
