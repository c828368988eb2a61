namespace Capsule.Actors.Timing;

/// <summary>A moment on both clocks: the wall's, to show, and the monotonic one, to measure with.</summary>
internal readonly record struct Stamp(long UtcTicks, long Timestamp)
{
    public static Stamp Now(TimeProvider clock) => new(clock.GetUtcNow().UtcTicks, clock.GetTimestamp());
}
