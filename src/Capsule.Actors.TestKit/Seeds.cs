using System.Globalization;
using Xunit.Sdk;

namespace Capsule.Actors.TestKit;

/// <summary>Runs one scenario with many kinds of luck.</summary>
public static class Seeds
{
    private const string Variable = "CAPSULE_SEED";

    private static readonly AsyncLocal<SeedRun?> Running = new();

    /// <summary>The seed of the scenario under way, or else the one in <c>CAPSULE_SEED</c>, or else 1.</summary>
    public static int Current => Run?.Seed ?? Chosen ?? 1;

    internal static SeedRun? Run => Running.Value;

    private static int? Chosen => Environment.GetEnvironmentVariable(Variable) switch
    {
        null or "" => null,
        var text when int.TryParse(text, CultureInfo.InvariantCulture, out var seed) => seed,
        var text => throw new FormatException($"{Variable} is '{text}'; set it to a whole number, or unset it."),
    };

    /// <summary>
    /// Runs the seeds from 1 up, and fails with the first that fails. <c>CAPSULE_SEED</c> runs just that one.
    /// A seed that fails is run again with fewer and fewer of its faults, and the failure shows those that matter.
    /// </summary>
    public static async Task ForEachAsync(int count, Func<int, Task> scenario)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        ArgumentNullException.ThrowIfNull(scenario);
        foreach (var seed in Chosen is { } only ? [only] : Enumerable.Range(1, count))
        {
            var run = new SeedRun(seed);
            if (await TryAsync(run, scenario).ConfigureAwait(false) is { } error)
            {
                var shrunk = await new Shrinker(run, again => FailsAlikeAsync(again, scenario, error)).ShrinkAsync()
                    .ConfigureAwait(false);

                // The error's message and stack go into this one. As an inner exception, xunit would print it twice.
                throw new StationAssertionException(
                    $"Seed {seed} is the first of {count} to fail; set {Variable}={seed} to run it alone.\n"
                    + (error is XunitException ? "" : $"{error.GetType().Name}: ") + error.Message + shrunk,
                    error.InnerException,
                    error.StackTrace);
            }
        }
    }

    // Alike means of the same type, and for the kit's own failures, of the same expectation.
    private static async Task<bool> FailsAlikeAsync(SeedRun run, Func<int, Task> scenario, Exception first)
    {
        var error = await TryAsync(run, scenario).ConfigureAwait(false);
        await Task.WhenAll(run.Stations.Select(station => station.Station.DisposeAsync().AsTask()))
            .ConfigureAwait(false);
        return error?.GetType() == first.GetType()
            && (first is not StationAssertionException || Wanted(error) == Wanted(first));

        static string Wanted(Exception failure) =>
            failure.Message.Split([", but", ": "], 2, StringSplitOptions.None)[0];
    }

    private static async Task<Exception?> TryAsync(SeedRun run, Func<int, Task> scenario)
    {
        Running.Value = run;
        try
        {
            await scenario(run.Seed).ConfigureAwait(false);
            run.Stations.ForEach(station => station.ThrowIfEndedBadly());
            return null;
        }
        catch (Exception error)
        {
            // What else has gone wrong in this run is no news at the end of the test.
            run.Stations.ForEach(station => station.AllowHandlerFailures());
            return error;
        }
    }
}
