using System.Collections.Concurrent;
using Akka.Configuration;
using Akka.Dispatch;
using Capsule.Actors.Loop;

namespace Capsule.Actors.TestKit;

/// <summary>Configures an actor system whose actors take turns with a station, on that station's clock.</summary>
internal static class VirtualSystem
{
    private const string ClockKey = "akka.scheduler.capsule-clock";

    // Akka makes schedulers and dispatchers from text alone, so the text names the clock.
    private static readonly ConcurrentDictionary<string, VirtualClock> Clocks = [];

    public static Config ConfigFor(VirtualClock clock)
    {
        var id = Guid.NewGuid().ToString("N");
        var loop = clock.Loop = new StationLoop("capsule-station", clock: clock);
        loop.Lockstep = new Lockstep(loop) { HasAllActors = true };
        Clocks[id] = clock;
        return ConfigurationFactory.ParseString($$"""
            {{ClockKey}} = "{{id}}"
            akka.scheduler.implementation = "{{typeof(VirtualScheduler).AssemblyQualifiedName}}"
            akka.actor.default-dispatcher.type = "{{typeof(TurnDispatcher).AssemblyQualifiedName}}"
            akka.actor.internal-dispatcher.type = "{{typeof(TurnDispatcher).AssemblyQualifiedName}}"
            """);
    }

    public static VirtualClock ClockOf(Config system) => Clocks[system.GetString(ClockKey)];

    /// <summary>Ends the clock's loop, and forgets the clock.</summary>
    public static void Release(VirtualClock clock)
    {
        clock.Loop!.Dispose();
        Clocks.Where(entry => entry.Value == clock).ToList().ForEach(entry => Clocks.TryRemove(entry));
    }

    internal sealed class TurnDispatcher : MessageDispatcherConfigurator
    {
        private readonly MessageDispatcher _dispatcher;

        public TurnDispatcher(Config config, IDispatcherPrerequisites prerequisites)
            : base(config, prerequisites)
        {
            var loop = ClockOf(prerequisites.Settings.Config).Loop!;
            _dispatcher = new LoopDispatcher.OnLoop(this, config.GetString("id"), loop, loop.Lockstep);
        }

        public override MessageDispatcher Dispatcher() => _dispatcher;
    }
}
