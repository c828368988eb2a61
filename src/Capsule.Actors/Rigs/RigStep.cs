using Capsule.Actors.Commands;
using Capsule.Actors.Settings;
using Capsule.Actors.Stations;
using Capsule.Protocol;

namespace Capsule.Actors.Rigs;

/// <summary>What a step under way can use. It ends the step by calling <see cref="End"/>.</summary>
internal interface IStepContext
{
    Station Station { get; }

    Telemetry Telemetry { get; }

    /// <summary>A tag that no other request has.</summary>
    string Ref { get; }

    void WakeAfter(TimeSpan delay);

    /// <summary>The way back from another thread.</summary>
    void Post(Action work);

    void End(bool passed, string? detail = null, double? value = null);
}

/// <summary>What a step under way does when an event comes, when its time comes, and when it is interrupted.</summary>
internal sealed record StepWatch(Action<StationEvent>? Hear = null, Action? Wake = null, Action? Interrupt = null);

/// <summary>One step of a rig. It keeps nothing between runs, so a rig can run again, or on several stations.</summary>
internal abstract class RigStep
{
    public SettingsNode? Source { get; set; }

    public abstract string Description { get; }

    public void CheckOn(Station station)
    {
        try
        {
            Check(station);
        }
        catch (Exception error) when (error is DefinitionException or PlanException)
        {
            throw Source?.Error(error.Message, error)
                ?? (Exception)new ArgumentException($"Step '{Description}' cannot run: {error.Message}", error);
        }
    }

    /// <summary>Called on the station's thread, as is all that it returns.</summary>
    public abstract StepWatch Begin(IStepContext step);

    protected virtual void Check(Station station)
    {
    }

    protected static void CheckPort(Station station, string port)
    {
        if (station.Core.FindPort(port) is null)
        {
            station.Core.Plan.CheckPorts("port", [port]);
        }
    }
}
