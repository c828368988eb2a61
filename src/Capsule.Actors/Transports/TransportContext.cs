using Capsule.Actors.Loop;
using Capsule.Protocol;

namespace Capsule.Actors.Transports;

/// <summary>What a transport may know of the port that it serves.</summary>
public sealed class TransportContext
{
    /// <summary>The station's clock, which is virtual in tests and replays.</summary>
    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>Counts a frame that one peer lost while the port stayed open. Any thread may call it.</summary>
    public Action CountDrop { get; init; } = () => { };

    /// <summary>The port's preamble, for a transport that must know where frames start.</summary>
    public Preamble Preamble { get; init; } = Preamble.Default;

    /// <summary>The thread on which the transport is called.</summary>
    internal StationLoop Loop { get => field ?? StationLoop.Shared; init; }

    internal PortDiagnostics Diagnostics { get; init; } = new();
}
