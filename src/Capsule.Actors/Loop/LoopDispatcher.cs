using Akka.Actor;
using Akka.Configuration;
using Akka.Dispatch;
using Capsule.Actors.Supervision;

namespace Capsule.Actors.Loop;

/// <summary>Makes a <see cref="StationLoop"/> the dispatcher of the actors that name it.</summary>
internal sealed class LoopDispatcher : MessageDispatcherConfigurator
{
    private const int MessagesPerTurn = 64;

    private readonly MessageDispatcher _dispatcher;

    private LoopDispatcher(ActorSystem system, string id, StationLoop loop, Lockstep? turns)
        : base(Config.Empty, system.Dispatchers.Prerequisites) =>
        (_dispatcher, Loop) = (new OnLoop(this, id, loop, turns), loop);

    public StationLoop Loop { get; }

    public static LoopDispatcher Register(ActorSystem system, string id, StationLoop loop, Lockstep? turns = null) =>
        new LoopDispatcher(system, id, loop, turns) is var dispatcher
        && system.Dispatchers.RegisterConfigurator(id, dispatcher)
            ? dispatcher
            : throw new InvalidOperationException("This actor system has a station already; give each its own system.");

    /// <summary>For an actor that runs on the loop.</summary>
    public Props PropsFor<T>(Func<T> create)
        where T : ActorBase => PropsFor(typeof(T), create);

    public Props PropsFor(Type actor, Func<ActorBase> create, Action? release = null) =>
        ActorFactory.Props(actor, create, release).WithDispatcher(_dispatcher.Id);

    public override MessageDispatcher Dispatcher() => _dispatcher;

    internal sealed class OnLoop : MessageDispatcher
    {
        private readonly Action<IThreadPoolWorkItem> _post;

        public OnLoop(MessageDispatcherConfigurator configurator, string id, StationLoop loop, Lockstep? turns)
            : base(configurator)
        {
            _post = turns is null ? loop.PostBatched : turns.Post;
            Id = id;
            Throughput = MessagesPerTurn;
        }

        protected override void ExecuteTask(IRunnable run) => _post(run);

        // The station owns the loop and ends it.
        protected override void Shutdown()
        {
        }
    }
}
