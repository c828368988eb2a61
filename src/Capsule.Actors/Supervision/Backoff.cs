namespace Capsule.Actors.Supervision;

/// <summary>
/// Waits that double from the least to the most, with jitter so that ports on one hub do not retry in step.
/// </summary>
internal sealed class Backoff(TimeSpan min, TimeSpan max, string name)
{
    private const double Jitter = 0.2;

    // Seeded by the name, so that a run on a virtual clock repeats exactly.
    private readonly Random _random = new(name.Aggregate(17, (seed, letter) => unchecked((seed * 31) + letter)));
    private int _failures;

    public TimeSpan Next()
    {
        var plain = Math.Min(max.Ticks, min.Ticks * Math.Pow(2, _failures));
        _failures = Math.Min(_failures + 1, 64);
        var (low, high) = (Math.Max(min.Ticks, plain * (1 - Jitter)), Math.Min(max.Ticks, plain * (1 + Jitter)));
        return TimeSpan.FromTicks((long)(low + (Math.Max(0, high - low) * _random.NextDouble())));
    }

    public void Reset() => _failures = 0;
}
