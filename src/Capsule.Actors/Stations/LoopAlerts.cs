using Akka.Event;
using Capsule.Actors.Events;
using Capsule.Actors.Loop;
using Capsule.Actors.Timing;
using static System.FormattableString;

namespace Capsule.Actors.Stations;

/// <summary>Tells the operator when the station's thread has failed, paused or been blocked.</summary>
internal static class LoopAlerts
{
    private const int MaxCulprits = 1024;

    public static void Attach(StationLoop loop, EventHub events, ILoggingAdapter log)
    {
        HashSet<string> culprits = [];
        loop.Faulted += error => log.Error(error, "Work on the station's thread failed.");
        loop.Blocked += (culprit, duration) =>
        {
            if (culprits.Count < MaxCulprits && culprits.Add(culprit))
            {
                log.Warning("{0}", Invariant($"{culprit} blocked every port for {duration.TotalMilliseconds:F0} ms; ")
                    + "it runs on the station's thread, so hand slow work to a task");
            }
        };
        loop.Pauses.Detected += gap =>
        {
            // The gap includes the wait for a heartbeat, so only a longer one is certainly a pause.
            if (gap > PauseDetector.Tolerance + PauseDetector.Heartbeat)
            {
                var reason = Invariant($"the station was paused for about {gap.TotalSeconds:F1} s (asleep, stopped or ")
                    + "starved); telemetry and requests that waited meanwhile count as that old";
                log.Warning("{0}", reason);
                events.Report(reason);
            }
        };
    }
}
