using System.Globalization;

namespace Capsule.Actors.TestKit;

/// <summary>Runs one scenario with many kinds of luck.</summary>
public static class Seeds
{
    private const string Variable = "CAPSULE_SEED";

    private static readonly AsyncLocal<int?> Running = new();

    /// <summary>The seed of the scenario under way, or else the one in <c>CAPSULE_SEED</c>, or else 1.</summary>
    public static int Current => Running.Value ?? Chosen ?? 1;

    private static int? Chosen => Environment.GetEnvironmentVariable(Variable) switch
    {
        null or "" => null,
        var text when int.TryParse(text, CultureInfo.InvariantCulture, out var seed) => seed,
        var text => throw new FormatException($"{Variable} is '{text}'; set it to a whole number, or unset it."),
    };

    /// <summary>
    /// Runs the seeds from 1 up, and fails with the first that fails. <c>CAPSULE_SEED</c> runs just that one.
    /// </summary>
    public static async Task ForEachAsync(int count, Func<int, Task> scenario)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        ArgumentNullException.ThrowIfNull(scenario);
        foreach (var seed in Chosen is { } only ? [only] : Enumerable.Range(1, count))
        {
            Running.Value = seed;
            try
            {
                await scenario(seed).ConfigureAwait(false);
            }
            catch (Exception error)
            {
                throw new StationAssertionException(
                    $"Seed {seed} is the first of {count} to fail; set {Variable}={seed} to run it alone.\n"
                    + error.Message,
                    error);
            }
        }
    }
}
