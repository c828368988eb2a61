using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;
using Akka.Actor;
using Akka.Event;
using Capsule.Actors.Commands;
using Capsule.Actors.Handlers;
using Capsule.Actors.Merges;
using Capsule.Actors.Metering;
using Capsule.Actors.Monitoring;
using Capsule.Actors.Routes;
using Capsule.Actors.Stations;
using Capsule.Protocol;

namespace Capsule.Actors;

/// <summary>
/// A running station: its ports, what they receive, and the way to send. Make one with <see cref="StationBuilder"/>.
/// Any thread may use it.
/// </summary>
public sealed partial class Station : IAsyncDisposable
{
    // Together they keep a stop within two seconds, whatever devices, handlers and disks do.
    private static readonly TimeSpan PortsStopWithin = TimeSpan.FromMilliseconds(400);
    private static readonly TimeSpan PartsStopWithin = TimeSpan.FromMilliseconds(800);
    private static readonly TimeSpan SystemStopsWithin = TimeSpan.FromMilliseconds(300);

    private readonly List<IStationPart> _parts = [];
    private readonly Merger[] _mergers;
    private readonly Lazy<Task> _stop;
    private readonly bool _ownsSystem;
    private Meter? _meter;
    private int _started;

    internal Station(
        StationPlan plan, ActorSystem system, bool ownsSystem, TimeProvider? clock, IServiceProvider? services)
    {
        (System, _ownsSystem, _stop) = (system, ownsSystem, new(StopOnceAsync));
        Core = new StationCore(plan, system, clock, new StationServices(this, services));
        Packets = [.. plan.Packets];
        _mergers = [.. plan.Merges.Select(merge => new Merger(merge, Core))];
        Commander = new Commander(Core);
        Monitor = new PacketMonitor(Core);

        // The commander comes first, so that an abort has taken its ports before anything else is routed to them.
        Core.Events.Add(Commander);
        Core.Events.Add(Monitor);
        Array.ForEach(_mergers, Core.Events.Add);
        if (plan.Routes.Count > 0)
        {
            Core.Events.Add(new Router(Core));
        }
    }

    /// <summary>The actor system, on whose event stream every <see cref="StationEvent"/> is published.</summary>
    public ActorSystem System { get; }

    /// <summary>The station's clock.</summary>
    public TimeProvider Time => Core.Clock;

    /// <summary>The packets that are defined.</summary>
    public IReadOnlyList<PacketDefinition> Packets { get; }

    /// <summary>The counters as they stand. They can still be read after the station has stopped.</summary>
    public StationStats Stats => new()
    {
        Time = Time.GetUtcNow(),
        Ports = new OrderedDictionary<string, PortStats>(
            Core.Ports.Select(port => KeyValuePair.Create(port.Name, port.Stats))),
        Packets = Monitor.Stats,
        Merges = _mergers.ToDictionary(merger => merger.Name, merger => merger.Stats),
        Dropped = Core.Drops.Snapshot(),
    };

    internal StationCore Core { get; }

    internal Commander Commander { get; }

    internal PacketMonitor Monitor { get; }

    internal bool IsStopping => _stop.IsValueCreated;

    internal IReadOnlyList<IStationPart> Parts => _parts;

    /// <summary>
    /// Starts the handlers and then the ports. It does not wait for devices: a missing one is retried.
    /// </summary>
    public async Task StartAsync(CancellationToken cancellationToken = default)
    {
        if (Interlocked.Exchange(ref _started, 1) == 1 || _stop.IsValueCreated)
        {
            throw new InvalidOperationException("A station starts once; build another.");
        }

        _meter = StationMeter.Create(this);
        Core.Plan.Warnings.ForEach(warning => Core.Log.Warning("{0}", warning));
        await Core.StartRootAsync().ConfigureAwait(false);
        await Task.WhenAll(Core.Plan.Handlers.Select(plan =>
            Core.SpawnAsync($"handler-{plan.Name}", () => new HandlerSupervisor(plan, Core)))).ConfigureAwait(false);
        foreach (var create in Core.Plan.Parts)
        {
            _parts.Add(create(this));
            await _parts[^1].StartAsync(cancellationToken).ConfigureAwait(false);
        }

        await Task.WhenAll(Core.Plan.Ports.Where(port => port.Transport is not null).Select(AddPortAsync))
            .ConfigureAwait(false);
        (Time as VirtualClock)?.AddFollower(Core.SettleAsync);
    }

    /// <summary>
    /// Cancels the commands, fails the sends that wait, closes the ports, and gives the handlers a moment to take their
    /// last events. It takes less than two seconds, even with a device or a handler that hangs.
    /// </summary>
    public Task StopAsync() => _stop.Value;

    /// <summary>Stops the station, and its actor system if the station made it.</summary>
    public async ValueTask DisposeAsync()
    {
        await StopAsync().ConfigureAwait(false);
        if (_ownsSystem)
        {
            await System.Terminate().WaitAsync(SystemStopsWithin)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>A packet's latest values, with their age and alarms.</summary>
    /// <exception cref="KeyNotFoundException">No packet has this name.</exception>
    public PacketStatus StatusOf(string packet) => Monitor.StatusOf(packet);

    /// <summary>Queues events for a reader of your own, from now until the subscription is disposed.</summary>
    public EventSubscription Subscribe(SubscriptionOptions? options = null) => new(Core, options ?? new());

    /// <summary>The packets of one type that arrive from this call on, until the station stops.</summary>
    public IAsyncEnumerable<PacketReceived<T>> ReadAllAsync<T>(CancellationToken cancellationToken = default)
        where T : IPacket<T> => ReadAllAsync<T>(new SubscriptionOptions(), cancellationToken);

    /// <inheritdoc cref="ReadAllAsync{T}(CancellationToken)"/>
    public IAsyncEnumerable<PacketReceived<T>> ReadAllAsync<T>(
        SubscriptionOptions options, CancellationToken cancellationToken = default)
        where T : IPacket<T>
    {
        ArgumentNullException.ThrowIfNull(options);
        if (!Core.Plan.Kinds.Exists(kind => kind is Ports.PacketKind<T>))
        {
            throw new InvalidOperationException(
                $"No {typeof(T).Name} can arrive; call AddPacket<{typeof(T).Name}>() on the builder.");
        }

        // Outside the iterator, so that nothing is missed between this call and the first read.
        var subscription = Subscribe(options.Only<PacketReceived<T>>());
        return Read(subscription, cancellationToken.Register(subscription.Dispose), cancellationToken);

        static async IAsyncEnumerable<PacketReceived<T>> Read(
            EventSubscription subscription,
            CancellationTokenRegistration registration,
            [EnumeratorCancellation] CancellationToken cancellationToken)
        {
            using (subscription)
            using (registration)
            {
                var events = subscription.Events.ReadAllAsync(cancellationToken);
                await foreach (var happened in events.ConfigureAwait(false))
                {
                    yield return (PacketReceived<T>)happened;
                }

                cancellationToken.ThrowIfCancellationRequested();
            }
        }
    }

    private async Task StopOnceAsync()
    {
        (Time as VirtualClock)?.RemoveFollower(Core.SettleAsync);
        Core.Loop.Post(Commander.Stop);
        await Task.WhenAll(Core.Ports.Select(StopPortAsync).Append(Core.Loop.IdleAsync()))
            .WaitAsync(PortsStopWithin).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        Core.Loop.Post(Monitor.Dispose);

        using var patience = new CancellationTokenSource(PartsStopWithin);
        await Task.WhenAll(_parts.Select(StopPartAsync).Append(Core.Consumers.FinishAsync(patience.Token)))
            .WaitAsync(patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Core.Consumers.Complete();
        _meter?.Dispose();
    }

    private async Task StopPartAsync(IStationPart part)
    {
        try
        {
            await part.StopAsync().ConfigureAwait(false);
        }
        catch (Exception error)
        {
            Core.Log.Error(error, "{0} did not stop cleanly.", part.GetType().Name);
        }
    }

    /// <summary>Lets a handler ask for its station and clock, with or without a container.</summary>
    private sealed class StationServices(Station station, IServiceProvider? others) : IServiceProvider
    {
        public object? GetService(Type serviceType) =>
            serviceType == typeof(Station) ? station
            : serviceType == typeof(TimeProvider) ? station.Time
            : others?.GetService(serviceType);
    }
}
