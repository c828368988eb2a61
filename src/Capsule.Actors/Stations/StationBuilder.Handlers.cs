using Akka.Actor;
using Capsule.Actors.Handlers;
using Microsoft.Extensions.DependencyInjection;

namespace Capsule.Actors;

// Every handler has a thread and a bounded mailbox of its own, and is restarted when it throws.
public sealed partial class StationBuilder
{
    /// <summary>
    /// Adds an actor or an <see cref="IStationHandler"/>, which is built by dependency injection, and again after each
    /// failure. Its constructor may ask for the <see cref="Station"/> and its <see cref="TimeProvider"/>. Each instance
    /// has a scope of its own, and is disposed with it.
    /// <c>ActorRegistry</c> has its actor under <typeparamref name="THandler"/>.
    /// </summary>
    public StationBuilder AddHandler<THandler>(SubscriptionOptions? options = null)
        where THandler : class
    {
        var type = typeof(THandler);
        var name = options?.Name ?? UnusedName(type.Name);
        return type.IsAssignableTo(typeof(ActorBase))
            ? AddHandler(name, type, (handler, services) =>
                (ActorBase)handler.Create(type, services), options, registryKey: type)
            : type.IsAssignableTo(typeof(IStationHandler))
            ? AddHandler(name, typeof(DelegateActor), (handler, services) => new DelegateActor(
                (IStationHandler)handler.Create(type, services), () => !handler.HasScope), options, type)
            : throw new ArgumentException(
                $"{type.Name} cannot be a handler; derive it from an actor class, or implement IStationHandler.");
    }

    /// <summary>Adds a handler that you have built.</summary>
    public StationBuilder AddHandler(string name, IStationHandler handler, SubscriptionOptions? options = null) =>
        AddHandler(name, typeof(DelegateActor), (_, _) => new DelegateActor(handler), options);

    /// <summary>Adds a delegate that gets the events of one type.</summary>
    public StationBuilder AddHandler<TEvent>(string name, Action<TEvent> handle, SubscriptionOptions? options = null)
        where TEvent : StationEvent => AddHandler(
        name,
        typeof(DelegateActor),
        (_, _) => new DelegateActor(new ActionHandler<TEvent>(handle)),
        (options ?? new()).Only<TEvent>(),
        eventType: typeof(TEvent));

    /// <summary>
    /// Adds a delegate that gets the events of one type, and the station. The next event waits for its task.
    /// </summary>
    public StationBuilder AddHandler<TEvent>(
        string name, Func<TEvent, Station, Task> handle, SubscriptionOptions? options = null)
        where TEvent : StationEvent => AddHandler(
        name,
        typeof(AsyncDelegateActor),
        (handler, services) =>
            new AsyncDelegateActor(handler, e => handle((TEvent)e, services.GetRequiredService<Station>())),
        (options ?? new()).Only<TEvent>(),
        eventType: typeof(TEvent));

    /// <summary>Adds a delegate that gets the events of one type. The next event waits for its task.</summary>
    public StationBuilder AddHandler<TEvent>(
        string name, Func<TEvent, Task> handle, SubscriptionOptions? options = null)
        where TEvent : StationEvent => AddHandler<TEvent>(name, (e, _) => handle(e), options);

    private StationBuilder AddHandler(
        string name,
        Type actor,
        Func<Handler, IServiceProvider, ActorBase> create,
        SubscriptionOptions? options,
        Type? registryKey = null,
        Type? eventType = null)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        return UnusedName(name) == name
            ? With(() => _draft.Handlers.Add(new HandlerPlan(name, actor, create, options ?? new())
            {
                RegistryKey = registryKey,
                EventType = eventType,
            }))
            : throw new ArgumentException($"Two handlers are named '{name}'; rename one.", nameof(name));
    }

    private string UnusedName(string name) =>
        Enumerable.Range(2, _draft.Handlers.Count).Select(number => $"{name}-{number}")
        .Prepend(name).First(candidate => !_draft.Handlers.Exists(handler => handler.Name == candidate));
}
