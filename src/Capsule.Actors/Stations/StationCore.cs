using System.Collections.Concurrent;
using System.Collections.Immutable;
using Akka.Actor;
using Akka.Event;
using Capsule.Actors.Events;
using Capsule.Actors.Handlers;
using Capsule.Actors.Loop;
using Capsule.Actors.Ports;
using Capsule.Actors.Timing;
using Capsule.Actors.Transports;

namespace Capsule.Actors.Stations;

/// <summary>What the parts of one running station share.</summary>
internal sealed class StationCore
{
    private readonly ConcurrentDictionary<string, Port> _portsByName = new();
    private readonly string _dispatcher;
    private readonly TaskCompletionSource _rootStarted = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lazy<IActorRef> _root;
    private ImmutableList<Port> _ports = [];
    private ImmutableArray<ITrafficTap> _taps = [];

    public StationCore(StationPlan plan, ActorSystem system, TimeProvider? clock, IServiceProvider services)
    {
        (Plan, Services) = (plan, services);
        Log = Logging.GetLogger(system, "capsule");
        Loop = new StationLoop("capsule-station");
        Loop.Faulted += error => Log.Error(error, "Work on the station's thread failed.");
        system.RegisterOnTermination(Loop.Dispose);
        _dispatcher = LoopDispatcher.Register(system, "capsule.station", Loop);
        Clock = clock ?? Loop.Time;
        Events = new EventHub(system, Loop, Log);
        Consumers = new Consumers(Events);
        _root = new(() => system.ActorOf(OnLoop(() => new StationActor(_rootStarted)), "capsule"));
    }

    public StationPlan Plan { get; }

    public IServiceProvider Services { get; }

    public ILoggingAdapter Log { get; }

    public StationLoop Loop { get; }

    public TimeProvider Clock { get; }

    public Stamp Now => Stamp.Now(Clock);

    public EventHub Events { get; }

    public Consumers Consumers { get; }

    public DropCounters Drops { get; } = new();

    public PayloadArena Payloads { get; } = new();

    public ImmutableArray<ITrafficTap> Taps => _taps;

    /// <summary>In the order in which they were added.</summary>
    public ImmutableList<Port> Ports => _ports;

    public Port? FindPort(string name) => _portsByName.GetValueOrDefault(name);

    public bool TryAdd(Port port) =>
        _portsByName.TryAdd(port.Name, port) && ImmutableInterlocked.Update(ref _ports, ports => ports.Add(port));

    public void Remove(Port port)
    {
        ImmutableInterlocked.Update(ref _ports, ports => ports.Remove(port));
        _portsByName.TryRemove(KeyValuePair.Create(port.Name, port));
    }

    public void Add(ITrafficTap tap) => ImmutableInterlocked.Update(ref _taps, taps => taps.Add(tap));

    public void Report(string reason, string? reference = null) =>
        Events.Publish(new ErrorReported(reason) { Ref = reference, Stamp = Now });

    public PacketSource SourceFor(string name) =>
        new(name, Plan.Kinds, [.. Plan.Merges.Where(merge => merge.Ports.Contains(name)).Select(merge => merge.Name)]);

    public TransportContext TransportContextFor(Port port) => new()
    {
        Time = Clock,
        Loop = Loop,
        Diagnostics = port.Diagnostics,
        Preamble = port.Options.Preamble,
        CountDrop = () => Drops.For($"clients:{port.Name}").Add(),
    };

    public Props OnLoop<T>(Func<T> create)
        where T : ActorBase => ActorFactory.Props(typeof(T), create).WithDispatcher(_dispatcher);

    /// <summary>
    /// Akka starts a top-level actor from the thread pool, which a virtual clock cannot see. Once this has completed,
    /// actors are made on the station's thread alone.
    /// </summary>
    public Task StartRootAsync()
    {
        _ = _root.Value;
        return _rootStarted.Task;
    }

    /// <summary>Completes when the actor has started.</summary>
    /// <param name="name">The start of its name.</param>
    /// <param name="create">Makes it.</param>
    /// <param name="made">Is given it on the station's thread, before it starts.</param>
    public Task SpawnAsync<T>(string name, Func<T> create, Action<IActorRef>? made = null)
        where T : ActorBase
    {
        var started = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        _root.Value.Tell(new StationActor.Spawn(OnLoop(create), name, Made), ActorRefs.NoSender);
        return started.Task;

        void Made(IActorRef actor)
        {
            made?.Invoke(actor);

            // Its start is queued on the loop already, so this runs after it.
            Loop.Post(started.SetResult);
        }
    }

    /// <summary>
    /// Completes when the station and its handlers have done all that follows from what has happened so far.
    /// </summary>
    public async Task SettleAsync()
    {
        await Loop.IdleAsync().ConfigureAwait(false);
        for (var drained = -1L; drained != Events.Published + Consumers.SupervisionSteps;)
        {
            drained = Events.Published + Consumers.SupervisionSteps;
            await Consumers.DrainAsync().ConfigureAwait(false);
            await Loop.IdleAsync().ConfigureAwait(false);
        }
    }
}
