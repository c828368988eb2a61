namespace Capsule.Actors.Queues;

/// <summary>
/// What a full queue gives up first. Each step up has the queue's capacity once more, so a flood of one kind never
/// pushes out a higher one.
/// </summary>
public enum QueuePriority
{
    /// <summary>What a device can send by the million: packets and text.</summary>
    Low,

    /// <summary>What follows from those or from a script, and may be nearly as many: alarms and raw sends.</summary>
    Normal,

    /// <summary>Commands, port states and errors.</summary>
    High,
}

internal static class QueuePriorities
{
    /// <summary>The size at which a queue of this capacity starts to drop items of this priority.</summary>
    public static long LimitFor(this QueuePriority priority, long capacity) =>
        Math.Min(capacity, long.MaxValue / 4) * (1 + (int)priority);
}
