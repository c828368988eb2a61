using System.Runtime.InteropServices;

namespace Capsule.Actors.Timing;

/// <summary>
/// The system's clock, but with timestamps that go on while a laptop sleeps. Linux's usual ones stand still, so after
/// the lid opens an old order would not have expired, and old telemetry would pass for fresh.
/// </summary>
internal partial class BootClock : TimeProvider
{
    private const int ClockBootTime = 7;
    private const long NanosecondsASecond = 1_000_000_000;

    public static BootClock Instance { get; } = new();

    public override long TimestampFrequency => OperatingSystem.IsLinux() ? NanosecondsASecond : base.TimestampFrequency;

    public override long GetTimestamp() => OperatingSystem.IsLinux() && clock_gettime(ClockBootTime, out var time) == 0
        ? (time.Seconds * NanosecondsASecond) + time.Nanoseconds
        : base.GetTimestamp();

    [LibraryImport("libc")]
    [SuppressGCTransition]
    private static partial int clock_gettime(int clock, out TimeSpec time);

    private readonly record struct TimeSpec(nint Seconds, nint Nanoseconds);
}
