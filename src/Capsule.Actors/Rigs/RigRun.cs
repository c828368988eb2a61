using Capsule.Actors.Commands;
using Capsule.Actors.Handlers;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Rigs;

/// <summary>
/// Takes a rig through its steps on the station's thread, where one step ends and the next begins at once.
/// </summary>
internal sealed class RigRun(
    Station station, string name, List<RigStep> steps, List<RigStep> last, Action<RigStepResult>? onStep) : IConsumer
{
    private static long _stepsBegun;

    private readonly TaskCompletionSource<RigReport> _report = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Telemetry _telemetry = new(station.Time);
    private readonly List<RigStepResult> _results = [];
    private readonly DateTimeOffset _started = station.Time.GetUtcNow();
    private readonly Queue<(RigStep Step, bool IsFinally)> _waiting = new(
    [
        .. steps.Prepend(new OpenPortsStep()).Select(step => (step, false)),
        .. last.Select(step => (step, true)),
    ]);

    private Turn? _turn;
    private bool _interrupted;
    private bool _stationStopped;

    public Task<RigReport> Report => _report.Task;

    int IConsumer.Capacity => int.MaxValue;

    int IConsumer.Backlog => 0;

    private bool HasFailed => _interrupted || _results.Exists(result => result.Outcome == RigOutcome.Failed);

    public RigRun Start(bool interrupted)
    {
        _interrupted = interrupted;
        station.Core.Consumers.Add(this);
        Post(() => { });
        return this;
    }

    public void Hear(StationEvent happened)
    {
        if (happened is not PacketReceived packet || _telemetry.Note(packet))
        {
            Act(() => _turn?.Watch?.Hear?.Invoke(happened));
        }
    }

    Task IConsumer.DrainAsync() => Task.CompletedTask;

    // Timers stop with the station, so the report must not wait for them.
    void IConsumer.Complete() => Post(() =>
    {
        _stationStopped = true;
        _turn?.Interrupt("the station stopped");
    });

    public void Interrupt() => Post(() =>
    {
        _interrupted = true;
        if (_turn is { IsFinally: false } turn)
        {
            turn.Interrupt("interrupted");
            if (turn.Step is UnplugStep or OpenPortsStep && last.Count > 0)
            {
                // The last steps may need the port.
                Begin(new OpenPortsStep(), isFinally: true);
            }
        }
    });

    private void Post(Action work) => station.Core.Loop.Post(() => Act(work));

    // Events that a step causes are held back until it is ready to hear them.
    private void Act(Action work) => station.Core.Events.Atomically(() =>
    {
        Guard(work);
        Advance();
    });

    private void Guard(Action work)
    {
        try
        {
            work();
        }
        catch (Exception error)
        {
            _turn?.End(false, error.Message);
        }
    }

    private void Begin(RigStep step, bool isFinally)
    {
        var turn = _turn = new Turn(this, station, step, isFinally);
        Guard(() => turn.Watch = step.Begin(turn));
    }

    private void Advance()
    {
        while (_turn is null && _waiting.TryDequeue(out var next))
        {
            if (_stationStopped || (HasFailed && !next.IsFinally))
            {
                Note(
                    next.Step,
                    new RigStepResult(next.Step.Description, RigOutcome.Skipped) { IsFinally = next.IsFinally });
            }
            else
            {
                Begin(next.Step, next.IsFinally);
            }
        }

        if (_turn is null && _report.TrySetResult(new RigReport(name, _started, [.. _results])))
        {
            station.Core.Consumers.Remove(this);
        }
    }

    private void Note(RigStep step, RigStepResult result)
    {
        if (step is not OpenPortsStep)
        {
            _results.Add(result);
            onStep?.Invoke(result);
        }
    }

    /// <summary>A step under way. What it says after its end is ignored.</summary>
    private sealed class Turn(RigRun run, Station station, RigStep step, bool isFinally) : IStepContext
    {
        private readonly long _began = station.Time.GetTimestamp();
        private ITimer? _timer;

        public Station Station => station;

        public Telemetry Telemetry => run._telemetry;

        public string Ref { get; } = $"rig-{Interlocked.Increment(ref _stepsBegun)}";

        public RigStep Step => step;

        public bool IsFinally => isFinally;

        public StepWatch? Watch { get; set; }

        public void WakeAfter(TimeSpan delay)
        {
            _timer?.Dispose();
            _timer = station.Time.CreateTimer(
                _ => run.Post(() => (run._turn == this ? Watch?.Wake : null)?.Invoke()),
                state: null,
                station.Time.Until(station.Time.After(delay)),
                Timeout.InfiniteTimeSpan);
        }

        public void Post(Action work) => run.Post(work);

        public void Interrupt(string why)
        {
            Watch?.Interrupt?.Invoke();
            End(false, why);
        }

        public void End(bool passed, string? detail = null, double? value = null)
        {
            if (run._turn != this)
            {
                return;
            }

            run._turn = null;
            _timer?.Dispose();
            run.Note(step, new RigStepResult(step.Description, passed ? RigOutcome.Passed : RigOutcome.Failed)
            {
                Detail = detail,
                Value = value,
                Duration = station.Time.GetElapsedTime(_began),
                IsFinally = isFinally,
            });
        }
    }
}
