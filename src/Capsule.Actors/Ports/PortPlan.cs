using Capsule.Actors.Transports;
using Capsule.Protocol;

namespace Capsule.Actors.Ports;

/// <summary>
/// A port as it was asked for. One without a transport is fed by a capture or a recording, and never sends.
/// </summary>
internal sealed record PortPlan(string Name, ITransportFactory? Transport, PortOptions Options)
{
    /// <summary>Its section of the settings as text, by which a reload tells whether it has changed.</summary>
    public string? Source { get; init; }

    public bool IsLines => Options.Framing is LineFraming;

    /// <summary>Why this port could never carry such a packet or command, if it could not.</summary>
    public string? Refusal(uint id, LengthRange lengths, bool isText) =>
        isText && !IsLines ? $"port {Name} does not carry lines of text; give it framing = lines"
        : !isText && IsLines ? $"port {Name} carries lines of text; use codec = csv, pairs or json, or a 'text'"
        : (Options.Framing as BuiltInFraming)?.GetRefusal(id, lengths) is { } refusal
            ? $"port {Name} cannot carry it. {refusal}"
        : null;
}
