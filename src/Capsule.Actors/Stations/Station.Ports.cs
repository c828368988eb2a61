using Akka.Actor;
using Akka.Event;
using Capsule.Actors.Ports;
using Capsule.Actors.Settings;
using Capsule.Actors.Transports;

namespace Capsule.Actors;

// Ports come, go and pause while the station runs.
public sealed partial class Station
{
    /// <summary>Adds a port, which starts trying to open at once.</summary>
    /// <exception cref="ArgumentException">The name is taken, or cannot be a port's.</exception>
    public Task AddPortAsync(string name, ITransportFactory transport, PortOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(transport);
        var plan = PortNames.Fault(name) is { } fault
            ? throw new ArgumentException(fault, nameof(name))
            : new PortPlan(name, transport, options ?? new PortOptions());
        if (plan.FaultWarning is { } warning)
        {
            Core.Log.Warning("{0}", warning);
        }

        return AddPortAsync(plan);
    }

    /// <summary>Closes a port for good, and forgets its counters. Sends that wait for it fail.</summary>
    /// <exception cref="KeyNotFoundException">There is no such port.</exception>
    public async Task RemovePortAsync(string name)
    {
        var port = PortNamed(name);
        await StopPortAsync(port).ConfigureAwait(false);
        Core.Remove(port);
        Core.Events.Publish(new PortStateChanged(name, PortState.Down, "the port was removed") { Stamp = Core.Now });
    }

    /// <summary>
    /// Lets go of a port's device, as for flashing it. When this completes, another program can open it.
    /// </summary>
    /// <exception cref="KeyNotFoundException">There is no such port.</exception>
    /// <exception cref="InvalidOperationException">The port is another node's.</exception>
    public Task PausePortAsync(string name) => PortNamed(name) is var port && Core.Plan.IsRemotePort(name)
        ? throw new InvalidOperationException($"port {name} is another node's, which holds the device; pause it there")
        : AimAsync(port, PortSupervisor.Goal.Pause);

    /// <summary>Has a paused port open its device again.</summary>
    /// <exception cref="KeyNotFoundException">There is no such port.</exception>
    public Task ResumePortAsync(string name) => AimAsync(PortNamed(name), PortSupervisor.Goal.Run);

    /// <summary>Completes when a port is open, which may be at once.</summary>
    /// <exception cref="KeyNotFoundException">There is no such port.</exception>
    /// <exception cref="InvalidOperationException">The station stopped first.</exception>
    public async Task WaitUntilOpenAsync(string name, CancellationToken cancellationToken = default)
    {
        using var changes = Subscribe(new SubscriptionOptions { Ports = [name] }.Only<PortStateChanged>());
        var port = PortNamed(name);
        while (port.State != PortState.Open)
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
        ObjectDisposedException.ThrowIf(IsStopping, this);
        if (Core.Plan.Merges.Exists(merge => merge.Name == port.Name) || !Core.TryAdd(port))
        {
            throw new ArgumentException($"There is a port or merge named '{port.Name}' already; choose another name.");
        }

        Core.Loop.Post(() => Commander.PortAdded(port));
        await Core.SpawnAsync($"port-{port.Name}", () => new PortSupervisor(port, Core), port.Supervisor.SetResult)
            .ConfigureAwait(false);
    }

    internal string NoSuchPort(string name) =>
        $"there is no port {SavedText.Quote(name)}; {Suggestion.Mend(name, Core.Ports.Select(port => port.Name))}";

    private Port PortNamed(string name) => Core.FindPort(name) ?? throw new KeyNotFoundException(NoSuchPort(name));

    /// <summary>Closes the device as if its cable were pulled, until the port is resumed.</summary>
    internal Task UnplugPortAsync(string name) => AimAsync(PortNamed(name), PortSupervisor.Goal.Unplug);

    internal static Task StopPortAsync(Port port) => AimAsync(port, PortSupervisor.Goal.Stop);

    private static async Task AimAsync(Port port, PortSupervisor.Goal goal)
    {
        var reached = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        (await port.Supervisor.Task.ConfigureAwait(false))
            .Tell(new PortSupervisor.Aim(goal, reached), ActorRefs.NoSender);
        await Task.WhenAny(reached.Task, port.Stopped.Task).ConfigureAwait(false);
    }
}
