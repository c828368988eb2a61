using static Capsule.Actors.Settings.Checked;

namespace Capsule.Actors;

/// <summary>Which bytes faults act on, as the station sees them.</summary>
[Flags]
public enum FaultDirection
{
    /// <summary>Neither.</summary>
    None = 0,

    /// <summary>What the port reads.</summary>
    In = 1,

    /// <summary>What the port writes.</summary>
    Out = 2,

    /// <summary>Both.</summary>
    Both = In | Out,
}

/// <summary>What can befall a whole frame.</summary>
public enum FrameFault
{
    /// <summary>None of it arrives.</summary>
    DropFrame,

    /// <summary>Its end is missing.</summary>
    CutFrame,

    /// <summary>It arrives twice.</summary>
    DuplicateFrame,

    /// <summary>Its length is wrong; in a framing without one, some other byte is.</summary>
    CorruptLength,

    /// <summary>Up to 16 stray bytes come before it, many of them like the preamble's.</summary>
    Noise,
}

/// <summary>A fault for one chosen frame, such as "drop the second frame with id 10".</summary>
/// <param name="Fault">What befalls it.</param>
/// <param name="Id">Only frames with this id are counted; all if left out.</param>
/// <param name="Nth">Which of them, from 1.</param>
public sealed record AimedFault(FrameFault Fault, byte? Id = null, int Nth = 1)
{
    /// <summary>Takes the place of <see cref="Id"/>, for an id of any width.</summary>
    public uint? FrameId { get => field ?? Id; init => field = value; }

    /// <summary>Narrows <see cref="FaultOptions.Direction"/> for this fault.</summary>
    public FaultDirection Direction { get; init; } = FaultDirection.Both;

    /// <summary>Its details, such as where it cuts, as a shrunk seed prints them. The seed gives the rest.</summary>
    public IReadOnlyList<int> Draws { get; init; } = [];
}

/// <summary>A fault for one chosen byte.</summary>
/// <param name="Offset">Which byte, from 0, of those that were sent since the faults were set.</param>
/// <param name="FlipBit">The bit to flip, from 0 to 7. The byte is lost if this is left out.</param>
public sealed record AimedByte(long Offset, int? FlipBit = null)
{
    /// <summary>Narrows <see cref="FaultOptions.Direction"/> for this fault.</summary>
    public FaultDirection Direction { get; init; } = FaultDirection.Both;
}

/// <summary>Trouble that comes and goes: a good spell, then a bad one, and so on.</summary>
/// <param name="Every">The length of each good spell.</param>
/// <param name="For">The length of each bad spell.</param>
public sealed record Outage(TimeSpan Every, TimeSpan For);

/// <summary>How a link misbehaves. Chances run from 0 to 1. Each property is a key of a port's <c>faults</c>.</summary>
public sealed record FaultOptions
{
    /// <summary>Decides every chance. The same seed damages the same bytes alike, however reads split them.</summary>
    public int Seed { get; init; }

    /// <summary>Which bytes suffer. Unplugging and failing to open have no direction.</summary>
    public FaultDirection Direction { get; init; } = FaultDirection.In;

    /// <summary>The chance that a byte has one bit flipped.</summary>
    public double FlipBit { get; init => field = Chance(value); }

    /// <summary>The chance that a byte is lost.</summary>
    public double DropByte { get; init => field = Chance(value); }

    /// <summary>The chance of <see cref="FrameFault.DropFrame"/>.</summary>
    public double DropFrame { get; init => field = Chance(value); }

    /// <summary>The chance of <see cref="FrameFault.CutFrame"/>.</summary>
    public double CutFrame { get; init => field = Chance(value); }

    /// <summary>The chance of <see cref="FrameFault.DuplicateFrame"/>.</summary>
    public double DuplicateFrame { get; init => field = Chance(value); }

    /// <summary>The chance of <see cref="FrameFault.CorruptLength"/>.</summary>
    public double CorruptLength { get; init => field = Chance(value); }

    /// <summary>The chance of <see cref="FrameFault.Noise"/>.</summary>
    public double Noise { get; init => field = Chance(value); }

    /// <summary>Faults for chosen frames.</summary>
    public IReadOnlyList<AimedFault> Aimed
    {
        get;
        init => field = value.All(aimed => aimed.Nth > 0)
            ? [.. value]
            : throw new ArgumentOutOfRangeException(nameof(value), "Frames are counted from 1.");
    } = [];

    /// <summary>Faults for chosen bytes. The settings have no key for these.</summary>
    public IReadOnlyList<AimedByte> AimedBytes
    {
        get;
        init => field = value.All(aimed => aimed is { Offset: >= 0, FlipBit: null or (>= 0 and < 8) })
            ? [.. value]
            : throw new ArgumentOutOfRangeException(nameof(value), "Bytes are counted from 0, and bits from 0 to 7.");
    } = [];

    /// <summary>How late bytes arrive.</summary>
    public TimeSpan Delay { get; init => field = NotNegative(value); }

    /// <summary>Up to this much more delay. Bytes stay in order.</summary>
    public TimeSpan Jitter { get; init => field = NotNegative(value); }

    /// <summary>Reads and writes are broken into pieces of at most this many bytes.</summary>
    public int? SplitReads { get; init => field = Positive(value); }

    /// <summary>The most bytes a second that pass.</summary>
    public int? Bandwidth { get; init => field = Positive(value); }

    /// <summary>When nothing moves, though the port stays open. Nothing is lost.</summary>
    public Outage? Stall { get; init => field = Lasting(value); }

    /// <summary>When the cable is out.</summary>
    public Outage? Unplug { get; init => field = Lasting(value); }

    /// <summary>The chance that an attempt to open the port fails.</summary>
    public double FailOpen { get; init => field = Chance(value); }

    internal bool HarmsFrames => DropFrame + CutFrame + DuplicateFrame + CorruptLength + Noise > 0 || Aimed.Count > 0;

    private static double Chance(double value) => value is >= 0 and <= 1
        ? value
        : throw new ArgumentOutOfRangeException(nameof(value), value, "A chance runs from 0 to 1.");

    private static Outage? Lasting(Outage? value) => value is null or { Every.Ticks: > 0, For.Ticks: > 0 }
        ? value
        : throw new ArgumentOutOfRangeException(nameof(value), value, "Both spells must be longer than zero.");
}
