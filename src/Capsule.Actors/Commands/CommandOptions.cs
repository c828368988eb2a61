namespace Capsule.Actors;

/// <summary>
/// Where a command goes, what guards it, and how it is verified. Each property is a command key in settings.
/// </summary>
public sealed record CommandOptions
{
    /// <summary>It is written on all of these that are open.</summary>
    public required IReadOnlyList<string> Ports { get; init; }

    /// <summary>
    /// An expression that telemetry received after the frame must meet, such as <c>pad.fill == ON</c>.
    /// </summary>
    public string? Verify { get; init; }

    /// <summary>The packet that answers it. It verifies the command, whose last event has its fields.</summary>
    public string? Reply { get; init; }

    /// <summary>The period at which the station requests it by itself. Not for a hazardous command.</summary>
    public TimeSpan? Every { get; init; }

    /// <summary>How long each attempt waits to be verified; two seconds if not set.</summary>
    public TimeSpan? Timeout { get; init; }

    /// <summary>Says that the device does the same whether it gets the command once or twice.</summary>
    public bool Idempotent { get; init; }

    /// <summary>How often it is sent again when unverified. Only for an <see cref="Idempotent"/> command.</summary>
    public int Retries { get; init; }

    /// <summary>The longest wait for the wire; two seconds if not set.</summary>
    public TimeSpan? Expires { get; init; }

    /// <summary>An expression that fresh telemetry must meet at the request, and again just before the wire.</summary>
    public string? Requires { get; init; }

    /// <summary>Whether each request must be confirmed.</summary>
    public bool Hazardous { get; init; }

    /// <summary>Whether it cancels and shuts out all else on its ports, and outlives a reconnect.</summary>
    public bool Emergency { get; init; }

    /// <summary>
    /// How often an emergency command repeats until verified or cancelled; every second if it has a
    /// <see cref="Verify"/>.
    /// </summary>
    public TimeSpan? Repeat { get; init; }

    /// <summary>An expression that starts an emergency command when it becomes true.</summary>
    public string? Trigger { get; init; }

    /// <summary>Packets whose every arrival starts an emergency command.</summary>
    public IReadOnlyList<string> TriggerOn { get; init; } = [];

    /// <summary>Names what the command moves. A newer request in the group ends the retries of an older one.</summary>
    public string? Group { get; init; }

    /// <summary>Whether it may go while an emergency holds its ports.</summary>
    public bool DuringEmergency { get; init; }

    /// <summary>
    /// Whether an emergency command holds its ports until it is cancelled: after it is verified, and after the restart
    /// of a station that records.
    /// </summary>
    public bool Latch { get; init; }
}
