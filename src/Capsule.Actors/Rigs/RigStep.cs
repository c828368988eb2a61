using Capsule.Actors.Settings;
using Capsule.Actors.Telemetry;
using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors.Rigs;

/// <summary>What a step under way can use. It ends the step by calling <see cref="End"/>.</summary>
internal interface IStepContext
{
    RigHost Host { get; }

    /// <summary>A tag that no other request has.</summary>
    string Ref { get; }

    /// <summary>The rig, as the sender of its requests.</summary>
    string By { get; }

    /// <summary>When the step was due. After a pause that is long ago, and what it sends has expired.</summary>
    RequestTime Requested { get; }

    /// <summary>Set by a step that failed with nothing transmitted, so that it may begin again.</summary>
    bool SentNothing { set; }

    void WakeAfter(TimeSpan delay);

    /// <summary>Follows a condition on the packets that arrive from now on, until the step ends.</summary>
    ConditionWatch Watch(Condition condition, Action timePassed);

    /// <summary>The way back from another thread.</summary>
    void Post(Action work);

    void End(bool passed, string? detail = null, double? value = null);
}

/// <summary>What a step under way does when an event comes, when its time comes, and when it is interrupted.</summary>
internal sealed record StepWatch(Action<StationEvent>? OnEvent = null, Action? Wake = null, Action? Interrupt = null);

/// <summary>One step of a rig. It keeps nothing between runs, so a rig can run again, or on several stations.</summary>
internal abstract class RigStep
{
    public Setting? Source { get; set; }

    public abstract string Description { get; }

    /// <summary>Whether it does something to the hardware, rather than watch it or wait.</summary>
    public virtual bool Acts => false;

    /// <summary>The ports on which an emergency would have it refused.</summary>
    public virtual IReadOnlyList<string> PortsNeeded(RigHost host) => [];

    public void CheckOn(RigHost host)
    {
        try
        {
            Check(host);
        }
        catch (Exception error) when (error is DefinitionException or PlanException)
        {
            throw Source?.Error(error.Message, error)
                ?? (Exception)new ArgumentException($"Step '{Description}' cannot run: {error.Message}", error);
        }
    }

    /// <summary>Called on the station's thread, as is all that it returns.</summary>
    public abstract StepWatch Begin(IStepContext step);

    protected virtual void Check(RigHost host)
    {
    }

    protected static void CheckPort(RigHost host, string port)
    {
        if (host.Ports.Find(port) is null)
        {
            host.Scope.Ports.CheckPorts("port", [port]);
        }
    }
}

/// <summary>An emergency command that a rig expects, and so goes on after.</summary>
internal sealed record AllowedEmergency(string Name, Setting? Source = null)
{
    public void CheckOn(RigHost host)
    {
        var names = host.Commander.Commands.Where(command => command.Options.Emergency).Select(command => command.Name);
        if (!names.Contains(Name))
        {
            var fault =
                $"there is no emergency command {SavedText.Quote(Name)} to allow; {Suggestion.Hint(Name, names)}";
            throw Source?.Error(fault) ?? (Exception)new ArgumentException(fault);
        }
    }
}
