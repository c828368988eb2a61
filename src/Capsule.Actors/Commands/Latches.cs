using Capsule.Actors.Ports;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Commands;

/// <summary>An emergency that the station must not forget: one that is under way, or latched, or both.</summary>
/// <param name="Name">The command.</param>
/// <param name="Port">The one port that its request named, if any.</param>
/// <param name="Since">When it began.</param>
/// <param name="IsUnfinished">Whether it has been neither verified nor cancelled.</param>
/// <param name="IsLatched">Whether it holds its ports until it is cancelled.</param>
internal sealed record EmergencyState(
    string Name, string? Port, DateTimeOffset Since, bool IsUnfinished, bool IsLatched);

/// <summary>A hold that outlasts its command's run, and ends only when it is cancelled.</summary>
internal sealed record Latch(string Name, string? Port, DateTimeOffset Since, EmergencyHold Hold)
{
    /// <summary>The latest request that set it.</summary>
    public RequestTime Requested { get; set; }

    public string? Ref { get; set; }
}

/// <summary>The latches that are set. It lives on the station's thread.</summary>
internal sealed class Latches(PortSet ports)
{
    public List<Latch> All { get; } = [];

    public void Set(CommandDefinition command, string? port, DateTimeOffset since, RequestTime requested, string? tag)
    {
        var latch = All.Find(latch => (latch.Name, latch.Port) == (command.Name, port));
        if (latch is null)
        {
            var hold = new EmergencyHold(command.Name, port is null ? command.Ports : [port], requested);
            All.Add(latch = new Latch(command.Name, port, since, hold));
            hold.Take(ports.All);
        }

        (latch.Requested, latch.Ref) = (requested, tag ?? latch.Ref);
    }

    /// <summary>Releases the latches with a name or tag, but none set after the cancel was asked for.</summary>
    public List<Latch> Release(string nameOrReference, RequestTime cancelled)
    {
        var released = All.FindAll(latch =>
            (latch.Name == nameOrReference || latch.Ref == nameOrReference) && !cancelled.MayPrecede(latch.Requested));
        All.RemoveAll(released.Contains);
        released.ForEach(latch => latch.Hold.Dispose());
        return released;
    }
}
