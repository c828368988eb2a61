using Capsule.Actors.Timing;

namespace Capsule.Actors.Faults;

/// <summary>
/// One set of faults being played. It outlives connections, so a reconnect does not replay the same luck.
/// </summary>
internal sealed class FaultScript
{
    private static readonly FaultOptions Harmless = new();

    private readonly Random _opening;
    private long? _startedAt;

    public FaultScript(FaultOptions options)
    {
        // Each use has its own sequence, so that timing, which depends on reads, cannot disturb the damage.
        var seeds = new Random(options.Seed);
        (Options, In, Out, _opening) =
            (options, Along(FaultDirection.In), Along(FaultDirection.Out), new Random(seeds.Next()));

        Way Along(FaultDirection direction)
        {
            var own = options.Direction.HasFlag(direction) ? options : Harmless;
            own = own with
            {
                Aimed = [.. own.Aimed.Where(aimed => aimed.Direction.HasFlag(direction))],
                AimedBytes = [.. own.AimedBytes.Where(aimed => aimed.Direction.HasFlag(direction))],
            };
            return new Way(own, new Damage(own, new Random(seeds.Next())), new Random(seeds.Next()));
        }
    }

    public FaultOptions Options { get; }

    public Way In { get; }

    public Way Out { get; }

    public bool FailsToOpen() => _opening.NextDouble() < Options.FailOpen;

    /// <summary>
    /// Whether an outage is under way, and the timestamp at which that changes. Spells count from first use.
    /// </summary>
    public (bool IsOn, long Until) Spell(Outage? outage, TimeProvider clock)
    {
        var now = clock.GetTimestamp();
        _startedAt ??= now;
        if (outage is null)
        {
            return (false, long.MaxValue);
        }

        var (good, bad) = (clock.Ticks(outage.Every), clock.Ticks(outage.For));
        var into = (now - _startedAt.Value) % (good + bad);
        return into < good ? (false, now - into + good) : (true, now - into + good + bad);
    }

    /// <summary>The faults of one direction.</summary>
    public sealed record Way(FaultOptions Options, Damage Damage, Random Timing);
}
