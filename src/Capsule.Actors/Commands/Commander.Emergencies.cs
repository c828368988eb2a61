using Capsule.Actors.Sending;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Commands;

/// <summary>An emergency that has taken ports.</summary>
/// <param name="Lock">Its command, and its node if it is another's.</param>
/// <param name="Request">The request that started it, if that was made here.</param>
/// <param name="Why">What triggered it, if a packet did.</param>
internal sealed record Emergency(EmergencyLock Lock, CommandRequest? Request = null, string? Why = null)
{
    public override string ToString() =>
        Why is not null ? $"{Lock} ({Why})" : Request?.By is { } by ? $"{Lock} (requested by {by})" : $"{Lock}";
}

// What only emergencies do: take ports from other commands, latch, and be remembered across a restart.
internal sealed partial class Commander
{
    private readonly Latches _latches = new(ports);

    // By command: what an earlier run of the station left unfinished, until someone requests or cancels it.
    private readonly Dictionary<string, string> _notices = [];

    public event Action<Emergency>? EmergencyBegan;

    /// <summary>Raised when <see cref="Emergencies"/> may have changed, but not by the station's stopping.</summary>
    public event Action? EmergenciesChanged;

    /// <summary>The emergencies that are under way or latched.</summary>
    public List<EmergencyState> Emergencies =>
    [
        .. _runs.OfType<EmergencyRun>()
            .Select(run => new EmergencyState(run.Command.Name, run.Order.Port, run.Started, true, false))
            .Concat(_latches.All.Select(latch => new EmergencyState(latch.Name, latch.Port, latch.Since, false, true)))
            .GroupBy(state => (state.Name, state.Port))
            .Select(same => same.First() with { IsLatched = same.Any(state => state.IsLatched) }),
    ];

    private IEnumerable<EmergencyHold> Holds =>
        _runs.OfType<EmergencyRun>().Select(run => run.Hold).Concat(_latches.All.Select(latch => latch.Hold));

    public bool IsLatched(CommandDefinition command) => _latches.All.Exists(latch => latch.Name == command.Name);

    public string? NoticeOf(CommandDefinition command) => _notices.GetValueOrDefault(command.Name);

    /// <summary>Cancels every request, and gives the emergencies that were thereby cut short.</summary>
    public List<EmergencyState> Stop()
    {
        var cutShort = Emergencies;
        (_stopped, EmergenciesChanged) = (true, null);
        _poller?.Define([], isRunning: false);
        DefineTriggers([]);
        CancelAll(_ => true, "the station is stopping");
        return cutShort;
    }

    /// <summary>Cancels each command that uses one of the ports and could still write, there or on another.</summary>
    public void Preempt(IReadOnlyList<string> taken, Emergency emergency)
    {
        CancelAll(
            run => run is OrdinaryRun { Command.Lane: Lane.Ordinary, MayWrite: true }
                && run.Order.Ports.Any(taken.Contains),
            $"{emergency.Lock} took the port");
        EmergencyBegan?.Invoke(emergency);
    }

    /// <summary>Tells of an emergency that the last run of the station left behind. It transmits nothing.</summary>
    public void Restore(EmergencyState left)
    {
        var command = Find(left.Name);
        var holds = left.IsLatched && command is { Options.Latch: true };
        if (holds)
        {
            _latches.Set(command!, left.Port, left.Since, RequestTime.At(loop.Clock.GetTimestamp()), tag: null);
        }

        var notice = FormattableString.Invariant($"emergency command {left.Name} of {left.Since.UtcDateTime:u} was ")
            + $"{(left.IsUnfinished ? "unfinished" : "latched")} when the station last stopped. Nothing has been sent "
            + (holds ? "since; it holds its ports until it is cancelled" : "since; request it again if it is needed");
        events.Report(_notices[left.Name] = notice);
    }

    private void DefineTriggers(IEnumerable<CommandDefinition> commands)
    {
        _triggers.ForEach(trigger => trigger.Dispose());
        _triggers = [.. commands.Where(command => command.Trigger is not null || command.TriggerOn.Count > 0)
            .Select(command => new Trigger(command, values, loop, events, StartTriggered))];
    }

    private void StartTriggered(CommandDefinition command, long timestamp, string why)
    {
        var request = new CommandRequest(command.Name) { Confirm = true, By = "trigger" };
        Start(new Requester(++_requests, request, RequestTime.At(timestamp), loop, events), why);
    }

    private void StartEmergency(Order order, Requester requester, string? why)
    {
        var name = order.Command.Name;
        var run = _runs.OfType<EmergencyRun>().FirstOrDefault(run => run.Order.IsSameAs(order));
        var isNew = run is null;
        run ??= Track(
            new EmergencyRun(order, new EmergencyHold(name, order.Ports, requester.Time), values, loop, events));
        run.Join(requester, ports.FindAll(order.Ports), why);
        if (order.Command.Options.Latch)
        {
            _latches.Set(order.Command, order.Port, run.Started, requester.Time, requester.Request.Ref);
        }

        if (isNew)
        {
            _notices.Remove(name);
            run.Ended += _ => EmergenciesChanged?.Invoke();
            EmergenciesChanged?.Invoke();
            Preempt(order.Ports, new Emergency(new EmergencyLock(name), requester.Request, why));
        }
    }

    // The request that set a latch has had its final event, so the release gets a number of its own.
    private List<CommandProgressed> Unlatch(
        string nameOrReference, RequestTime requested, bool isReported, string? by, string? reference)
    {
        var released = _latches.Release(nameOrReference, requested);
        var ended = released.ConvertAll(latch => (latch.Name, latch.Port, Why: "its latch was released"));
        released.ForEach(latch => _notices.Remove(latch.Name));
        if (_notices.Remove(nameOrReference))
        {
            ended.Add((nameOrReference, null, "the notice that it was unfinished was dismissed"));
        }

        if (released.Count > 0)
        {
            EmergenciesChanged?.Invoke();
        }

        return isReported ? [] : ended.ConvertAll(end =>
            new Requester(++_requests, new(end.Name) { Port = end.Port, By = by, Ref = reference }, requested, loop, events)
                .Tell(CommandState.Cancelled, end.Why, isFinal: true));
    }
}
