using Capsule.Actors.Settings;

namespace Capsule.Actors.TestKit;

// What fails a test though it did not ask: a handler that throws, and an await that can never end.
public sealed partial class TestStation
{
    private const int LooksBeforeHang = 10;

    private readonly FailureWatch _failures;
    private long _settlings;
    private volatile bool _hasFailed;
    private volatile bool _isDisposed;

    /// <summary>How long a request may wait in real time while the test does nothing.</summary>
    internal TimeSpan HangsAfter { get; set; } = TimeSpan.FromSeconds(10);

    /// <summary>
    /// A handler, a feature or an actor of yours must throw. Any failure that is not expected fails the next
    /// expectation, or else the end of the test.
    /// </summary>
    /// <param name="name">The name of the handler or actor; any if left out.</param>
    /// <param name="within">Virtual time; ten seconds if left out.</param>
    /// <returns>What it threw.</returns>
    public async Task<Exception> ExpectHandlerFailureAsync(string? name = null, TimeSpan? within = null)
    {
        var limit = within ?? DefaultWithin;
        var failure = await PassTimeAsync(limit, () => _failures.Claim(name), awaitsFailure: true)
            .ConfigureAwait(false);
        return failure?.Cause ?? throw Failure(
            $"Expected {name ?? "a handler"} to throw within {Quantities.Format(limit)}, but it did not.");
    }

    /// <summary>Lets a handler, a feature or an actor throw any number of times, before this call too.</summary>
    /// <param name="name">The name of the handler or actor; all if left out.</param>
    public void AllowHandlerFailures(string? name = null) => _failures.Allow(name);

    /// <summary>The check at a test's end. It keeps quiet after an earlier failure, which it would hide.</summary>
    internal void ThrowIfEndedBadly()
    {
        if (!_hasFailed)
        {
            ThrowIfHandlerFailed();
        }
    }

    private void ThrowIfHandlerFailed()
    {
        if (_failures.Claim(name: null) is { } failure)
        {
            throw Failure(
                $"Unexpectedly, {TrafficText.Of(failure, Station)}\nIf it should, await ExpectHandlerFailureAsync() "
                + "first, or call AllowHandlerFailures().",
                failure.Cause);
        }
    }

    private async Task FailIfHungAsync(string what, Task request, Action<Exception> fail)
    {
        for (var (quiet, seen) = (0, Activity()); !request.IsCompleted && !_isDisposed;)
        {
            await request.WaitAsync(HangsAfter / LooksBeforeHang)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            (quiet, seen) = (seen == Activity() ? quiet + 1 : 0, Activity());
            if (quiet == LooksBeforeHang)
            {
                fail(Describe(
                    $"Awaiting {what} would hang: it needs time to pass, and the virtual clock stands still. Keep "
                    + "the task, and await it after AdvanceAsync; or use RequestAsync and ExpectCommandAsync."));
            }
        }

        (long, long) Activity() => (Volatile.Read(ref _settlings), Clock.GetTimestamp());
    }
}
