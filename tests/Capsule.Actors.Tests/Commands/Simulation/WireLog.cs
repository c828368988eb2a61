namespace Capsule.Actors.Tests.Commands.Simulation;

/// <summary>A moment of a simulation. The step orders what happens at one virtual time.</summary>
public readonly record struct Moment(long Step, TimeSpan Time)
{
    public bool IsBefore(Moment? other) => other is not { } later || Step < later.Step;

    public override string ToString() => $"{Time.TotalSeconds % 1000:F3} s";
}

/// <summary>A request, as its maker knows it. Its number is in its frames, so the wire shows whose each is.</summary>
public sealed record Asked(int Number, string Name, Moment Made)
{
    public List<(CommandProgressed Event, Moment At)> Finals { get; } = [];
}

/// <summary>A frame at a device's end of the wire.</summary>
public sealed record Arrival(string Port, string Name, int Number, Moment At);

/// <summary>Telemetry that reached the station's end of the wire.</summary>
public sealed record Reading(int Valve, bool IsReady, bool IsAborted, Moment At);

/// <summary>An emergency, from its request or the press of the button until the station let go of its port.</summary>
public sealed record Abort(string Name, string Port, Moment From)
{
    public Moment? Until { get; set; }
}

public sealed record RigTrial(int Number, TimeSpan Wait, Moment Started, Task<RigReport> Report);

/// <summary>All that happened in one simulation, as seen from outside the station.</summary>
public sealed class WireLog
{
    public List<Asked> Requests { get; } = [];

    public List<Arrival> Arrivals { get; } = [];

    public List<Reading> Readings { get; } = [];

    public List<Abort> Aborts { get; } = [];

    public List<RigTrial> Rigs { get; } = [];
}
