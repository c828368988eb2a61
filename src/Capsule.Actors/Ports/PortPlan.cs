using Capsule.Actors.Transports;

namespace Capsule.Actors.Ports;

/// <summary>
/// A port as it was asked for. One without a transport is fed by a capture or a recording, and never sends.
/// </summary>
internal sealed record PortPlan(string Name, ITransportFactory? Transport, PortOptions Options)
{
    /// <summary>Its section of the settings as text, by which a reload tells whether it has changed.</summary>
    public string? Source { get; init; }
}
