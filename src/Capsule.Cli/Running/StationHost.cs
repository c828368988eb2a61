using Capsule.Actors;
using Capsule.Actors.Recording.Writing;
using Capsule.Cli.Printing;
using Capsule.Cli.Shell;
using Capsule.Cli.Web;

namespace Capsule.Cli.Running;

/// <summary>
/// Runs a station for the tool: starts it, prints its events, takes requests, and ends with the counters.
/// </summary>
internal static class StationHost
{
    /// <param name="station">Built and not started. It is disposed here.</param>
    /// <param name="mode">What to print.</param>
    /// <param name="stop">Ends the run, with success.</param>
    /// <param name="job">Runs once the station has started, and the run ends with it.</param>
    public static async Task<int> RunAsync(
        Station station, RunMode mode, CancellationToken stop, Func<CancellationToken, Task>? job = null)
    {
        await using (station)
        {
            using var ending = CancellationTokenSource.CreateLinkedTokenSource(stop);
            var printer = new EventPrinter(station, ViewFor(station, mode), mode.Quiet);
            var running = RunAsync(station, mode, job, ending);

            // The printer ends early only when its output fails, and then the station is of no more use.
            await Task.WhenAny(running, printer.Completion);
            await ending.CancelAsync();
            await running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await station.StopAsync();
            await printer.FinishAsync(withStats: !running.IsFaulted, hurry: stop);
            await running;
            return ExitCode.Success;
        }
    }

    private static async Task RunAsync(
        Station station, RunMode mode, Func<CancellationToken, Task>? job, CancellationTokenSource ending)
    {
        try
        {
            await station.StartAsync(ending.Token);
            foreach (var recorder in station.Parts.OfType<Recorder>())
            {
                ErrorLog.Instance.Sink($"Recording to {recorder.Directory}");
            }

            _ = WebFlag.AnnounceAsync(station);
            ending.CancelAfter(mode.For ?? Timeout.InfiniteTimeSpan);
            if (mode.TakesRequests)
            {
                RequestInput.Start(station, ending.Token);
            }

            await (job?.Invoke(ending.Token) ?? Task.Delay(Timeout.Infinite, ending.Token));
        }
        catch (OperationCanceledException) when (ending.IsCancellationRequested)
        {
            // This is how a run ends.
        }
    }

    private static IEventView ViewFor(Station station, RunMode mode) =>
        mode.Json ? new JsonLines() : mode.MayBeLive && LiveView.IsPossible ? new LiveView(station) : new PlainLines();
}
