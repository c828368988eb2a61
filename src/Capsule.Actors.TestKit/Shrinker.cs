using System.Diagnostics;

namespace Capsule.Actors.TestKit;

/// <summary>Finds the few faults of a failed run that make it fail, by running it again with fewer and fewer.</summary>
/// <param name="failed">The run.</param>
/// <param name="fails">Makes another, and tells whether that fails in the same way.</param>
internal sealed class Shrinker(SeedRun failed, Func<SeedRun, Task<bool>> fails)
{
    private const int MostRuns = 300;

    private static readonly TimeSpan Longest = TimeSpan.FromMinutes(1);

    private readonly Stopwatch _spent = Stopwatch.StartNew();
    private SeedRun? _least;
    private int _runs;

    private bool MayGoOn => _runs < MostRuns && _spent.Elapsed < Longest;

    /// <summary>What to add to the failure's message.</summary>
    public async Task<string> ShrinkAsync()
    {
        var all = failed.Faults;
        if (all.Length is 0 or > SeedRun.MostFaults)
        {
            return all.Length == 0 ? "" : $"\nIt met over {SeedRun.MostFaults} faults, which is too many to shrink.";
        }

        if (await FailsWithAsync([]).ConfigureAwait(false))
        {
            return $"\nIt also fails with none of its {all.Length} faults of frames and bytes.";
        }

        if (!await FailsWithAsync(all).ConfigureAwait(false))
        {
            return $"\nIts {all.Length} faults were not shrunk, since it did not fail alike when they were repeated.";
        }

        // Leaves out halves, then quarters and so on, and at last single faults until none can go.
        var size = all.Length;
        for (var shrank = true; MayGoOn && (size > 1 || shrank);)
        {
            (size, shrank) = ((size + 1) / 2, false);
            for (var at = 0; MayGoOn && _least!.Kept is { Count: > 1 } kept && at < kept.Count;)
            {
                var fewer = await FailsWithAsync([.. kept.Take(at), .. kept.Skip(at + size)]).ConfigureAwait(false);
                (at, shrank) = fewer ? (at, true) : (at + size, shrank);
            }
        }

        return $"\nIt still fails with only {_least!.Kept!.Count} of its {all.Length} faults"
            + (MayGoOn ? "" : ", and fewer may do")
            + ". To keep that as a test, paste this in place of the random ones:"
            + string.Concat(_least.Links.Select(link => $"\n{FaultCode.Of(link.Port, link.Options)}"));
    }

    private async Task<bool> FailsWithAsync(IReadOnlyList<LinkFault> kept)
    {
        var run = new SeedRun(failed.Seed, kept);
        _runs++;
        var hasFailed = await fails(run).ConfigureAwait(false);
        _least = hasFailed ? run : _least;
        return hasFailed;
    }
}
