namespace Capsule.Actors.Rigs;

/// <summary>A wait for ports. It is not reported, and never fails: the step that needs a port says why.</summary>
internal abstract class PortWait : RigStep;

/// <summary>Gives ports a moment to open.</summary>
internal sealed class OpenPortsWait : PortWait
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    public override string Description => "open the ports";

    public override StepWatch Begin(IStepContext step)
    {
        step.WakeAfter(Patience);
        EndIfOpen();
        return new StepWatch(_ => EndIfOpen(), Wake: () => step.End(true));

        void EndIfOpen()
        {
            if (step.Host.Ports.All.TrueForAll(port => port.State == PortState.Open))
            {
                step.End(true);
            }
        }
    }
}

/// <summary>Lets an emergency finish with the ports that one of a rig's last steps needs.</summary>
internal sealed class HeldPortsWait(IReadOnlyList<string> names) : PortWait
{
    // An emergency may hold a port for ever, and the steps behind this one may be able to do without it.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    public override string Description => "wait for an emergency to end";

    public static bool IsNeeded(RigHost host, IReadOnlyList<string> names) =>
        host.Ports.FindAll(names).Exists(port => port.Outbox.IsLocked);

    public override StepWatch Begin(IStepContext step)
    {
        var ports = step.Host.Ports.FindAll(names);
        ports.ForEach(port => port.Outbox.LocksChanged += OnLocksChanged);
        step.WakeAfter(Patience);
        return new StepWatch(Wake: End, Interrupt: End);

        void OnLocksChanged() => step.Post(() => (IsNeeded(step.Host, names) ? null : (Action)End)?.Invoke());

        void End()
        {
            ports.ForEach(port => port.Outbox.LocksChanged -= OnLocksChanged);
            step.End(true);
        }
    }
}
