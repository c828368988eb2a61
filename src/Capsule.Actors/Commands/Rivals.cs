namespace Capsule.Actors.Commands;

/// <summary>Says when a newer order may undo an older one, whose retry would then undo the newer.</summary>
internal static class Rivals
{
    /// <param name="older">The order that could still be retried.</param>
    /// <param name="newer">The command that has been requested since.</param>
    /// <param name="port">The one port that its request named, if any.</param>
    /// <param name="areMerged">Whether two ports hear one device.</param>
    public static bool Are(Order older, CommandDefinition newer, string? port, Func<string, string, bool> areMerged)
    {
        if (older.Command.Options.Group is { } group && newer.Options.Group is { } newerGroup)
        {
            return group == newerGroup;
        }

        // A poll only reads. Lines all have the id 0, so it would otherwise end every retry on its port.
        if (newer is { Options.Every: not null, Reply: not null, Verify: null })
        {
            return false;
        }

        if (newer.Verify is not { } verify || older.Command.Verify is null)
        {
            return (port is null ? newer.Ports : [port]).Any(name => AreOnWire(older, name, newer.Id));
        }

        // Requests to two like devices read the same field of different packets.
        var readOtherDevices = older.Port is not null && port is not null && older.Port != port
            && !areMerged(older.Port, port);
        var olderFields = older.Command.Verify.References.Select(field => field.Name);
        return !readOtherDevices && olderFields.Intersect(verify.References.Select(field => field.Name)).Any();
    }

    /// <summary>For a frame of which nothing is known but its port and id.</summary>
    public static bool AreOnWire(Order older, string port, uint id) =>
        older.Command.Id == id && older.Ports.Contains(port);
}
