using Akka.Event;
using Capsule.Actors.Faults;
using Capsule.Actors.Ports;
using Capsule.Actors.Transports;

namespace Capsule.Actors;

// Ports come, go and pause while the station runs.
public sealed partial class Station
{
    /// <summary>Adds a port, which starts trying to open at once.</summary>
    /// <exception cref="ArgumentException">The name is taken or invalid, or a port has the device.</exception>
    public Task AddPortAsync(string name, ITransportFactory transport, PortOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(transport);
        var plan = PortNames.Fault(name) is { } fault
            ? throw new ArgumentException(fault, nameof(name))
            : new PortPlan(name, transport, options ?? new PortOptions());
        if (Ports.All.Find(port => port.Name != name && port.Target != PortTarget.Paused
            && IsSameDevice(transport, port.Plan.Transport)) is { } holder)
        {
            throw new ArgumentException(
                $"Port {holder.Name} has this device already ({transport.Description}); remove or pause it first.",
                nameof(transport));
        }

        if (FaultSettings.WarningFor(plan) is { } warning)
        {
            Log.Warning("{0}", warning);
        }

        return AddPortAsync(Ports.Find(name) is null ? _draft.MapLatePort(plan) : plan);
    }

    /// <summary>Closes a port for good, and forgets its counters. Sends that wait for it fail.</summary>
    /// <exception cref="KeyNotFoundException">There is no such port.</exception>
    public async Task RemovePortAsync(string name) =>
        await RemoveAsync(Ports.Get(name), "the port was removed").ConfigureAwait(false);

    /// <summary>
    /// Lets go of a port's device, as for flashing it. When this completes, another program can open it.
    /// </summary>
    /// <exception cref="KeyNotFoundException">There is no such port.</exception>
    /// <exception cref="InvalidOperationException">The port is another node's.</exception>
    public Task PausePortAsync(string name) => Ports.Get(name) is var port && Plan.Map.IsRemotePort(name)
        ? throw new InvalidOperationException($"port {name} is another node's, which holds the device; pause it there")
        : port.SetTargetAsync(PortTarget.Paused);

    /// <summary>Has a paused port open its device again.</summary>
    /// <exception cref="KeyNotFoundException">There is no such port.</exception>
    public Task ResumePortAsync(string name) => Ports.Get(name).SetTargetAsync(PortTarget.Running);

    /// <summary>Completes when a port is open, which may be at once.</summary>
    /// <exception cref="KeyNotFoundException">There is no such port.</exception>
    /// <exception cref="InvalidOperationException">The station stopped first.</exception>
    public async Task WaitUntilOpenAsync(string name, CancellationToken cancellationToken = default)
    {
        using var changes = Subscribe(new SubscriptionOptions { Ports = [name] }.Only<PortStateChanged>());
        while (Ports.Get(name).State != PortState.Open)
        {
            if (!await changes.Events.WaitToReadAsync(cancellationToken).ConfigureAwait(false))
            {
                throw new InvalidOperationException($"The station stopped before port {name} opened.");
            }

            changes.Events.TryRead(out _);
        }
    }

    internal Task AddPortAsync(PortPlan plan) => AddPortAsync(new Port(plan));

    internal async Task AddPortAsync(Port port)
    {
        if (Plan.Map.Merges.Exists(merge => merge.Name == port.Name) || !Ports.TryAdd(port))
        {
            throw new ArgumentException($"There is a port or merge named '{port.Name}' already; choose another name.");
        }

        Loop.Post(() => Commander.OnPortAdded(port));
        var log = Logging.GetLogger(System, $"capsule.ports.{port.Name}");
        await Task.WhenAll(
            StartActorsAsync(), _portGroup.AddAsync(new SupervisedPort(port, _portActors, _dispatcher, Events, log)))
            .ConfigureAwait(false);
    }

    /// <summary>
    /// Adds a port that a capture or a recording feeds, to a started offline station. The settings give its options, if
    /// they name it.
    /// </summary>
    internal async Task<PortFeed> AddFeedAsync(string name, PortOptions? options = null)
    {
        options = Plan.Map.Ports.Find(port => port.Name == name)?.Options ?? options ?? new PortOptions();
        var port = new Port(new PortPlan(name, Transport: null, options));
        await AddPortAsync(port).ConfigureAwait(false);
        return new PortFeed(port, Loop, Consumers.CatchUpAsync);
    }

    /// <summary>Ends the input: every byte is judged, and the handlers take every event, however slowly.</summary>
    internal async Task FinishFeedsAsync(CancellationToken cancellationToken = default)
    {
        await Task.WhenAll(Ports.All.Select(port => port.SetTargetAsync(PortTarget.Stopped))).ConfigureAwait(false);
        await Loop.IdleAsync().ConfigureAwait(false);
        await Consumers.FinishAsync(cancellationToken).ConfigureAwait(false);
    }

    private static bool IsSameDevice(ITransportFactory one, ITransportFactory? other) => (one, other) switch
    {
        (FaultInjector faults, _) => IsSameDevice(faults.Inner, other),
        (_, FaultInjector faults) => IsSameDevice(one, faults.Inner),
        (SerialDevice.Factory a, SerialDevice.Factory b) =>
            a == b || (a.FindPath() is { } path && path == b.FindPath()),
        _ => one == other && one is MemoryDevice or SimulatedDevice,
    };

    private async Task RemoveAsync(Port port, string reason)
    {
        await port.SetTargetAsync(PortTarget.Stopped).ConfigureAwait(false);
        Ports.Remove(port);
        Events.Publish(new PortStateChanged(port.Name, PortState.Down, reason) { Stamp = Loop.Now });
    }
}
