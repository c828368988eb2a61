namespace Capsule.Actors.Offline;

/// <summary>One step of an offline station's input. A plain one only moves the clock.</summary>
public record InputStep
{
    /// <summary>What the wall clock showed.</summary>
    public DateTimeOffset Time { get; init; }

    /// <summary>The time since the input began. It must not go back.</summary>
    public TimeSpan Elapsed { get; init; }

    /// <summary>Set where the definitions change, as at a reload. A frame that is half read is kept.</summary>
    public StoredDefinitions? Definitions { get; init; }
}

/// <summary>A step on one port, which is added when it first appears.</summary>
/// <param name="Port">The name of the port.</param>
public abstract record PortStep(string Port) : InputStep
{
    /// <summary>
    /// The port's framing and gap, unless the station lists a port of this name. Null says that only such a port knows
    /// them.
    /// </summary>
    public PortOptions? Options { get; init; } = Defaults;

    private static PortOptions Defaults { get; } = new();
}

/// <summary>Bytes that a port read. They go through its decoder.</summary>
/// <param name="Port">The name of the port.</param>
/// <param name="Bytes">As a tap saw them. They must not change. Keep a read to a few KiB.</param>
public sealed record ReadStep(string Port, ReadOnlyMemory<byte> Bytes) : PortStep(Port)
{
    /// <summary>Tells apart the clients of a port that listens.</summary>
    public int Peer { get; init; }

    /// <summary>How long before this step they may have arrived, as after a pause.</summary>
    public TimeSpan Waited { get; init; }
}

/// <summary>A frame that a port wrote. It is only counted.</summary>
/// <param name="Port">The name of the port.</param>
/// <param name="Length">How many bytes it had.</param>
public sealed record WriteStep(string Port, int Length) : PortStep(Port);

/// <summary>A port opened, went down or was paused. No frame spans this.</summary>
/// <param name="Port">The name of the port.</param>
/// <param name="State">Its new state.</param>
/// <param name="Reason">Why it is not open.</param>
public sealed record PortStateStep(string Port, PortState State, string? Reason = null) : PortStep(Port);

/// <summary>An event to publish that does not follow from the reads, such as a command's.</summary>
/// <param name="Event">The event, which takes the step's time.</param>
public sealed record EventStep(StationEvent Event) : InputStep
{
    /// <summary>
    /// If the read before it caused it: how many events for which <see cref="IsDerived"/> holds that read had raised
    /// by then. The event is published in that place again.
    /// </summary>
    public int PlaceInRead { get; init; }

    /// <summary>Whether a station works an event out from what it reads: a packet, mismatch, text or alarm.</summary>
    public static bool IsDerived(StationEvent e) => e is { IsTraffic: true } or AlarmChanged;
}

/// <summary>Input is missing here, on any port, so no frame spans this.</summary>
public sealed record GapStep : InputStep
{
    /// <summary>Whether the station had started anew after it, and so had forgotten its sums.</summary>
    public bool StartsRun { get; init; }
}
