using System.Collections.Immutable;
using Akka.Event;
using Capsule.Actors.Handlers;

namespace Capsule.Actors;

// Handlers that are added while the station runs. Each gets the events from the completion of its task on.
public sealed partial class Station
{
    private readonly Lock _handlersGate = new();
    private ImmutableList<HandlerPlan> _lateHandlers = [];
    private ImmutableList<Handler> _handlers = [];

    /// <summary>What, as things stand, leaves a handler waiting for events that cannot come.</summary>
    internal IEnumerable<string> HandlerWarnings => Plan.Handlers.Concat(_lateHandlers).SelectMany(WarningsOf);

    private IEnumerable<string> SourceNames => Plan.Map.SourceNames.Union(Ports.All.Select(port => port.Name));

    /// <inheritdoc cref="StationBuilder.AddHandler{THandler}(SubscriptionOptions?)"/>
    public Task AddHandlerAsync<THandler>(SubscriptionOptions? options = null)
        where THandler : class => AddHandlerAsync(builder => builder.AddHandler<THandler>(options));

    /// <inheritdoc cref="StationBuilder.AddHandler(string, IStationHandler, SubscriptionOptions?)"/>
    public Task AddHandlerAsync(string name, IStationHandler handler, SubscriptionOptions? options = null) =>
        AddHandlerAsync(builder => builder.AddHandler(name, handler, options));

    /// <summary>Adds a delegate that gets the events of one type.</summary>
    public Task AddHandlerAsync<TEvent>(string name, Action<TEvent> handle, SubscriptionOptions? options = null)
        where TEvent : StationEvent => AddHandlerAsync(builder => builder.AddHandler(name, handle, options));

    /// <summary>Adds a delegate that gets the events of one type. The next event waits for its task.</summary>
    public Task AddHandlerAsync<TEvent>(string name, Func<TEvent, Task> handle, SubscriptionOptions? options = null)
        where TEvent : StationEvent => AddHandlerAsync(builder => builder.AddHandler(name, handle, options));

    private Task AddHandlerAsync(Action<StationBuilder> add)
    {
        HandlerPlan plan;
        lock (_handlersGate)
        {
            // A builder that knows the names in use checks the new one as it would at the start.
            ObjectDisposedException.ThrowIf(IsStopping, this);
            var builder = new StationBuilder();
            builder.Draft.Handlers.AddRange([.. Plan.Handlers, .. _lateHandlers]);
            add(builder);
            HandlerMistakes.Check(plan = builder.Draft.Handlers[^1], Plan.Kinds);
            _lateHandlers = _lateHandlers.Add(plan);
        }

        WarningsOf(plan).ToList().ForEach(warning => Log.Warning("{0}", warning));
        return Task.WhenAll(StartActorsAsync(), _handlerGroup.AddAsync(Supervise(plan)));
    }

    private IEnumerable<string> WarningsOf(HandlerPlan handler) =>
        HandlerMistakes.Warnings(handler, Plan.Kinds, Plan.Map, SourceNames);

    private void WarnOfMissingPorts(SubscriptionOptions options)
    {
        foreach (var warning in HandlerMistakes.MissingPorts("a subscription", options, Plan.Map, SourceNames))
        {
            Log.Warning("{0}", warning);
        }
    }
}
