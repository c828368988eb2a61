using System.Runtime.InteropServices;

namespace Capsule.Actors.Timing;

/// <summary>
/// The system's clock, but with timestamps that go on while a laptop sleeps. Linux's usual ones stand still, so after
/// the lid opens an old order would not have expired, and old telemetry would pass for fresh.
/// </summary>
internal partial class BootClock : TimeProvider
{
    private const int ClockBootTime = 7;

    public static BootClock Instance { get; } = new();

    // A recording keeps times to this unit, so a replay works out the same rates and sums as the live run.
    public override long TimestampFrequency =>
        OperatingSystem.IsLinux() ? TimeSpan.TicksPerSecond : base.TimestampFrequency;

    public override long GetTimestamp() => OperatingSystem.IsLinux() && clock_gettime(ClockBootTime, out var time) == 0
        ? (time.Seconds * TimeSpan.TicksPerSecond) + (time.Nanoseconds / TimeSpan.NanosecondsPerTick)
        : base.GetTimestamp();

    [LibraryImport("libc")]
    [SuppressGCTransition]
    private static partial int clock_gettime(int clock, out TimeSpec time);

    private readonly record struct TimeSpec(nint Seconds, nint Nanoseconds);
}
