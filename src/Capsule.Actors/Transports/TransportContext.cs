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

    /// <summary>The port's framing.</summary>
    public IFraming Framing { get => field ?? new CapsuleFraming(Preamble); init; }

    /// <summary>The packets that the port expects. Some framings cannot find a frame's end without them.</summary>
    internal IFrameCatalog Packets { get; init; } = FrameCatalog.Empty;

    /// <summary>The same for what it writes.</summary>
    internal IFrameCatalog Commands { get; init; } = FrameCatalog.Empty;

    /// <summary>The thread on which the transport is called.</summary>
    internal StationLoop Loop { get => field ?? StationLoop.Shared; init; }

    internal PortDiagnostics Diagnostics { get; init; } = new();
}
