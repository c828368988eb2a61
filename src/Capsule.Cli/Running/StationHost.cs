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
            station.OnEmergencyCutShort = ErrorLog.Instance.Warn;
            StopSignal.WaitWhile = () => !station.Sequencer.Idle.IsCompleted;
            var output = new LineOutput(station);
            var printer = new EventPrinter(station, ViewFor(station, mode, output), mode.Quiet);
            var running = RunAsync(station, mode, job, ending);

            // The printer ends early only when its reader has left, or when a job that may lose nothing would.
            await Task.WhenAny(running, printer.Completion);
            await ending.CancelAsync();
            await running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (station.Sequencer.Running is { } sequence)
            {
                ErrorLog.Instance.Write($"Stopping sequence {sequence}, and waiting for its finally.");
            }

            await station.StopAsync();
            await printer.FinishAsync(withStats: !running.IsFaulted, hurry: stop);
            await running;
            output.ThrowIfFailing();
            return ExitCode.Success;
        }
    }

    private static async Task RunAsync(
        Station station, RunMode mode, Func<CancellationToken, Task>? job, CancellationTokenSource ending)
    {
        try
        {
            await station.StartAsync(ending.Token);
            foreach (var recorder in station.Parts.OfType<RecordingPart>())
            {
                ErrorLog.Instance.Write($"Recording to {recorder.Directory}");
            }

            _ = WebFlag.AnnounceAsync(station);
            NativeHeapTrimmer.Start();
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

    private static IEventView ViewFor(Station station, RunMode mode, LineOutput output) =>
        mode.Json ? new JsonLines(output)
        : mode.MayBeLive && LiveView.IsPossible ? new LiveView(station)
        : new PlainLines(output);
}
