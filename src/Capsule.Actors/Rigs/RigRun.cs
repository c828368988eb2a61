using Capsule.Actors.Commands;
using Capsule.Actors.Events;
using Capsule.Actors.Loop;
using Capsule.Actors.Subscriptions;
using Capsule.Actors.Telemetry;
using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors.Rigs;

/// <summary>A rig's steps as they were when it started.</summary>
internal sealed record RigPlan(
    string Name, IReadOnlyList<RigStep> Steps, IReadOnlyList<RigStep> Finally, IReadOnlyList<string> Allowed);

/// <summary>
/// Takes a rig through its steps on the station's thread, where one step ends and the next begins at once.
/// </summary>
internal sealed class RigRun(
    RigPlan plan, RigHost host, StationLoop loop, EventHub events, Consumers consumers, Action<RigStepResult>? onStep)
    : IConsumer
{
    private static long _runs;

    private readonly TaskCompletionSource<RigReport> _report = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly string _tag = $"rig-{Interlocked.Increment(ref _runs)}-";
    private readonly List<RigStepResult> _results = [];
    private readonly List<string> _emergencies = [];
    private readonly DateTimeOffset _started = loop.Clock.GetUtcNow();
    private readonly LinkedList<Entry> _waiting = new(
    [
        .. plan.Steps.Prepend(new OpenPortsWait()).Select(step => new Entry(step, IsFinally: false)),
        .. plan.Finally.Select(step => new Entry(step, IsFinally: true)),
    ]);

    private Turn? _turn;
    private long _turns;

    // The timestamp of what is being handled: a packet's arrival, or the moment for which a timer was set.
    private long _cause;

    // Why the next step must fail, when the rig was stopped with no reported step under way.
    private string? _stoppedBy;
    private bool _interrupted;
    private bool _stationStopped;

    public Task<RigReport> Report => _report.Task;

    int IConsumer.Capacity => int.MaxValue;

    int IConsumer.Backlog => 0;

    private string Name => plan.Name;

    private RigHost Host => host;

    private StationLoop Loop => loop;

    private TimeProvider Clock => loop.Clock;

    private bool HasFailed => _interrupted || _results.Exists(result => result.Outcome == RigOutcome.Failed);

    public RigRun Start(bool interrupted)
    {
        _interrupted = interrupted;
        Post(() =>
        {
            consumers.Add(this);
            host.Commander.EmergencyBegan += OnEmergency;
            host.Ports.All.SelectMany(port => port.Outbox.Locks).Distinct().ToList()
                .ForEach(held => OnEmergency(new Emergency(held, Why: "active as the rig began")));
        });
        return this;
    }

    public void OnEvent(StationEvent happened) =>
        Act(() => _turn?.Reactions?.OnEvent?.Invoke(happened), happened.Stamp.Timestamp);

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
        StopSteps("interrupted");
    });

    // Called as the emergency takes its ports, so no step can begin in between.
    private void OnEmergency(Emergency emergency)
    {
        if (emergency.Request?.Ref?.StartsWith(_tag, StringComparison.Ordinal) == true)
        {
            return;
        }

        _emergencies.Add($"{emergency}");
        var ahead = _waiting.Prepend(_turn?.Entry).OfType<Entry>().Where(entry => !entry.IsFinally);
        if (!plan.Allowed.Contains(emergency.Lock.Command) && !HasFailed && ahead.Any(entry => entry.Step.Acts))
        {
            _stoppedBy ??= $"stopped by {emergency}";
            StopSteps(_stoppedBy);
            Post(() => { });
        }
    }

    private void StopSteps(string why)
    {
        if (_turn is { Entry.IsFinally: false } turn)
        {
            turn.Interrupt(why);
            if (turn.Entry.Step is UnplugStep or OpenPortsWait && plan.Finally.Count > 0)
            {
                // The last steps may need the port.
                var first = _waiting.Find(_waiting.First(entry => entry.IsFinally))!;
                _waiting.AddBefore(first, new Entry(new OpenPortsWait(), IsFinally: true));
            }
        }
    }

    private void Post(Action work, long? cause = null) =>
        loop.Post(() => Act(work, cause ?? loop.Clock.GetTimestamp()));

    // Events that a step causes are held back until it is ready to hear them.
    private void Act(Action work, long cause) => events.Atomically(() =>
    {
        _cause = cause;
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

    private void Advance()
    {
        while (_turn is null && _waiting.First?.Value is { } next)
        {
            _waiting.RemoveFirst();
            if (_stationStopped || (!next.IsFinally && (HasFailed || _stoppedBy is not null)))
            {
                var fails = _stoppedBy is not null && !HasFailed && !next.IsFinally;
                Note(next, new(next.Step.Description, fails ? RigOutcome.Failed : RigOutcome.Skipped)
                {
                    Detail = fails ? _stoppedBy : null,
                });
            }
            else if (IsHeldUp(next))
            {
                _waiting.AddFirst(next with { HasWaited = true });
                Begin(new Entry(new HeldPortsWait(next.Step.PortsNeeded(host)), IsFinally: true));
            }
            else
            {
                Begin(next);
            }
        }

        if (_turn is null && _report.TrySetResult(new RigReport(plan.Name, _started, [.. _results], [.. _emergencies])))
        {
            host.Commander.EmergencyBegan -= OnEmergency;
            consumers.Remove(this);
        }
    }

    private bool IsHeldUp(Entry entry) => entry is { IsFinally: true, HasWaited: false }
        && HeldPortsWait.IsNeeded(host, entry.Step.PortsNeeded(host));

    private void Begin(Entry entry)
    {
        // The last steps make the hardware safe, so they are wanted however late they are.
        var requested = RequestTime.At(entry.IsFinally ? loop.Clock.GetTimestamp() : _cause);
        var turn = _turn = new Turn(this, entry, $"{_tag}{++_turns}", requested);
        Guard(() => turn.Reactions = entry.Step.Begin(turn));
    }

    private void End(Turn turn, RigStepResult result)
    {
        _turn = null;
        if (result.Outcome == RigOutcome.Failed && turn.SentNothing && IsHeldUp(turn.Entry))
        {
            // An emergency took the port while one of the last steps waited for it.
            _waiting.AddFirst(turn.Entry);
        }
        else
        {
            Note(turn.Entry, result);
        }
    }

    private void Note(Entry entry, RigStepResult result)
    {
        if (entry.Step is not PortWait)
        {
            _results.Add(result with { IsFinally = entry.IsFinally });
            using var call = new UserCallback($"the onStep of rig {plan.Name}");
            onStep?.Invoke(_results[^1]);
        }
    }

    private ITimer SetTimer(Turn turn, long due) => loop.Clock.CreateTimer(
        _ => Post(() => (_turn == turn ? turn.Reactions?.Wake : null)?.Invoke(), due),
        state: null,
        loop.Clock.Until(due),
        Timeout.InfiniteTimeSpan);

    private ConditionWatch Watch(Condition condition, Action timePassed) =>
        new(condition, Host.Values.FromNow(), Loop, () => Post(timePassed));

    private sealed record Entry(RigStep Step, bool IsFinally, bool HasWaited = false);

    /// <summary>A step under way. What it says after its end is ignored.</summary>
    private sealed class Turn(RigRun run, Entry entry, string tag, RequestTime requested) : IStepContext
    {
        private readonly long _began = run.Clock.GetTimestamp();
        private ITimer? _timer;
        private ConditionWatch? _watch;

        public RigHost Host => run.Host;

        public string Ref => tag;

        public string By => $"rig {run.Name}";

        public RequestTime Requested => requested;

        public bool SentNothing { get; set; }

        public Entry Entry => entry;

        public StepWatch? Reactions { get; set; }

        public void WakeAfter(TimeSpan delay)
        {
            _timer?.Dispose();
            _timer = run.SetTimer(this, run.Clock.After(delay));
        }

        public ConditionWatch Watch(Condition condition, Action timePassed) =>
            _watch = run.Watch(condition, timePassed);

        public void Post(Action work) => run.Post(work);

        public void Interrupt(string why)
        {
            Reactions?.Interrupt?.Invoke();
            End(false, why);
        }

        public void End(bool passed, string? detail = null, double? value = null)
        {
            if (run._turn == this)
            {
                _timer?.Dispose();
                _watch?.Dispose();
                run.End(this, new RigStepResult(entry.Step.Description, passed ? RigOutcome.Passed : RigOutcome.Failed)
                {
                    Detail = detail,
                    Value = value,
                    Duration = run.Clock.GetElapsedTime(_began),
                });
            }
        }
    }
}
