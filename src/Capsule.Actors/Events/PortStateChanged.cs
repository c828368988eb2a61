namespace Capsule.Actors;

/// <summary>Whether a port has its device.</summary>
public enum PortState
{
    /// <summary>The device is missing or has failed, and the port keeps trying.</summary>
    Down,

    /// <summary>The port reads and takes sends.</summary>
    Open,

    /// <summary>The port has let go of its device until it is resumed.</summary>
    Paused,
}

/// <summary>
/// A port opened, went down or was paused. An outage raises one event, however many attempts it takes.
/// </summary>
/// <param name="Port">The name of the port.</param>
/// <param name="State">Its new state.</param>
/// <param name="Reason">Why it is not open.</param>
public sealed record PortStateChanged(string Port, PortState State, string? Reason = null) : PortEvent(Port);
