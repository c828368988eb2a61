using System.Diagnostics;

namespace Capsule.Benchmarks;

/// <summary>The cost of one call.</summary>
internal readonly record struct Cost(double Nanoseconds, double Bytes);

/// <summary>Times small pieces of work against each other.</summary>
internal static class Micro
{
    private const int Rounds = 15;
    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Round = TimeSpan.FromMilliseconds(100);

    /// <summary>
    /// Gives each one's median over rounds that take turns, so that a noisy moment hits all alike. A call should last
    /// some microseconds, and return something that depends on its work so that the compiler keeps the work.
    /// </summary>
    public static Cost[] Compare(params Func<long>[] work)
    {
        Array.ForEach(work, one => Measure(one, WarmUp));
        var rounds = Enumerable.Range(0, Rounds)
            .Select(_ => Array.ConvertAll(work, one => Measure(one, Round))).ToList();
        return [.. work.Select((_, i) => rounds.Select(round => round[i]).OrderBy(c => c.Nanoseconds).ElementAt(Rounds / 2))];
    }

    private static Cost Measure(Func<long> work, TimeSpan duration)
    {
        var (calls, allocated, start) = (0L, GC.GetAllocatedBytesForCurrentThread(), Stopwatch.GetTimestamp());
        do
        {
            for (var i = 0; i < 16; i++, calls++)
            {
                work();
            }
        }
        while (Stopwatch.GetElapsedTime(start) < duration);

        return new Cost(
            Stopwatch.GetElapsedTime(start).TotalNanoseconds / calls,
            (double)(GC.GetAllocatedBytesForCurrentThread() - allocated) / calls);
    }
}
