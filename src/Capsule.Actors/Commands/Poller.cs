using Capsule.Actors.Loop;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Commands;

/// <summary>Keeps the time for commands that have an <c>every</c>. Periods that were missed are not made up.</summary>
/// <param name="loop">The station's thread.</param>
/// <param name="due">Called there at each period.</param>
internal sealed class Poller(StationLoop loop, Action<CommandDefinition> due)
{
    private List<Schedule> _schedules = [];

    /// <summary>Sets the commands. One that keeps its name and period keeps its beat.</summary>
    public void Define(IEnumerable<CommandDefinition> commands, bool isRunning)
    {
        var before = _schedules;
        _schedules = [];
        foreach (var command in commands.Where(command => command.Options.Every is not null))
        {
            var old = before.Find(old => (old.Command.Name, old.Period) == (command.Name, command.Options.Every));
            _schedules.Add(new Schedule(command, loop, due) { Next = old?.Next });
        }

        before.ForEach(schedule => schedule.Dispose());
        if (isRunning)
        {
            Start();
        }
    }

    /// <summary>Starts those that do not run yet, with a request at once.</summary>
    public void Start() => _schedules.ForEach(schedule => schedule.Start());

    private sealed class Schedule : IDisposable
    {
        private readonly TimeProvider _clock;
        private readonly Deadline _deadline;

        public Schedule(CommandDefinition command, StationLoop loop, Action<CommandDefinition> due)
        {
            (Command, _clock) = (command, loop.Clock);
            _deadline = loop.CreateDeadline(() =>
            {
                var (now, period) = (_clock.GetTimestamp(), _clock.Ticks(Period));
                Next = now - Next < period / 2 ? Next + period : now + period;
                Start();
                due(command);
            });
        }

        public CommandDefinition Command { get; }

        public TimeSpan Period => Command.Options.Every!.Value;

        /// <summary>The timestamp of the next request, once it runs.</summary>
        public long? Next { get; set; }

        public void Start() => _deadline.SetAt(Next ??= _clock.GetTimestamp());

        public void Dispose()
        {
            _deadline.Clear();
            _deadline.Dispose();
        }
    }
}
