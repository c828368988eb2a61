namespace Capsule.Actors.Timing;

/// <summary>When a request may have been made, and its place among the requests of this process.</summary>
internal readonly record struct RequestTime(long Timestamp, long Order)
{
    private static long _requests;

    /// <summary>For what has no known time, and so is older than nothing.</summary>
    public static RequestTime Unknown => new(long.MaxValue, long.MaxValue);

    public static RequestTime At(long timestamp) => new(timestamp, Interlocked.Increment(ref _requests));

    /// <summary>Timestamps tie on a virtual clock and after a pause, so either sign is enough.</summary>
    public bool MayPrecede(RequestTime other) => Timestamp < other.Timestamp || Order < other.Order;
}
