namespace Capsule.Actors;

/// <summary>A port's state and counters at one moment.</summary>
public sealed record PortStats
{
    /// <summary>The device, in a few words.</summary>
    public string Device { get; init; } = "";

    /// <summary>Whether the port has its device.</summary>
    public PortState State { get; init; }

    /// <summary>Why it is not open, as of the latest attempt.</summary>
    public string? Reason { get; init; }

    /// <summary>What is wrong with it though it is open, such as another program that reads its device.</summary>
    public string? Warning { get; init; }

    /// <summary>Bytes received and judged. Those of a frame that is still arriving count once it is settled.</summary>
    public long BytesIn => FrameBytes + NoiseBytes;

    /// <summary>Bytes of good frames.</summary>
    public long FrameBytes { get; init; }

    /// <summary>Every other byte received, debug text included.</summary>
    public long NoiseBytes { get; init; }

    /// <summary>Frames delivered as packets.</summary>
    public long FramesIn { get; init; }

    /// <summary>Candidate frames whose checksum was wrong.</summary>
    public long BadChecksums { get; init; }

    /// <summary>Frames that contradict their id's definition.</summary>
    public long Mismatches { get; init; }

    /// <summary>Bytes written.</summary>
    public long BytesOut { get; init; }

    /// <summary>Frames written.</summary>
    public long FramesOut { get; init; }

    /// <summary>Outages: each counts once, however many attempts it takes to end it.</summary>
    public long Restarts { get; init; }

    /// <summary>How often a serial driver lost input that came too fast. Null where no driver counts it.</summary>
    public long? Overruns { get; init; }

    /// <summary>Characters without a stop bit, as at a wrong baud rate. Null where no driver counts them.</summary>
    public long? FramingErrors { get; init; }

    /// <summary>Characters with the wrong parity. Null where no driver counts them.</summary>
    public long? ParityErrors { get; init; }
}
