using Akka.Actor;
using Akka.Configuration;
using Akka.Dispatch;

namespace Capsule.Actors.Loop;

/// <summary>Makes a <see cref="StationLoop"/> the dispatcher of the actors that name it.</summary>
internal sealed class LoopDispatcher : MessageDispatcherConfigurator
{
    private const int MessagesPerTurn = 64;

    private readonly MessageDispatcher _dispatcher;

    private LoopDispatcher(ActorSystem system, string id, StationLoop loop)
        : base(Config.Empty, system.Dispatchers.Prerequisites) =>
        _dispatcher = new OnLoop(this, id, loop);

    /// <summary>Returns the id to give to <see cref="Props.WithDispatcher"/>.</summary>
    public static string Register(ActorSystem system, string id, StationLoop loop) =>
        system.Dispatchers.RegisterConfigurator(id, new LoopDispatcher(system, id, loop))
            ? id
            : throw new InvalidOperationException("This actor system has a station already; give each its own system.");

    public override MessageDispatcher Dispatcher() => _dispatcher;

    private sealed class OnLoop : MessageDispatcher
    {
        private readonly StationLoop _loop;

        public OnLoop(MessageDispatcherConfigurator configurator, string id, StationLoop loop)
            : base(configurator)
        {
            _loop = loop;
            Id = id;
            Throughput = MessagesPerTurn;
        }

        protected override void ExecuteTask(IRunnable run) => _loop.PostBatched(run);

        // The station owns the loop and ends it.
        protected override void Shutdown()
        {
        }
    }
}
