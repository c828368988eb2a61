using Capsule.Actors.Loop;
using Capsule.Actors.Telemetry;

namespace Capsule.Actors.Commands;

/// <summary>
/// Judges commands' <c>requires</c>. One with a function such as <c>held</c> looks at the time before the request, so
/// it is followed from the start: for all ports together, and for each that a request can name.
/// </summary>
internal sealed class Guards(CurrentValues values, StationLoop loop)
{
    private Dictionary<(string Command, string? Port), ConditionWatch> _watches = [];

    public void Define(IEnumerable<CommandDefinition> commands)
    {
        _watches.Values.ToList().ForEach(watch => watch.Dispose());
        _watches = (
            from command in commands
            where command.Requires?.NewMemory() is not null
            from port in command.Ports.Prepend<string?>(null)
            select KeyValuePair.Create(
                (command.Name, port), new ConditionWatch(command.Requires!, values.Fresh(port), loop))).ToDictionary();
    }

    public void OnPacket(PacketReceived packet)
    {
        foreach (var watch in _watches.Values)
        {
            watch.OnPacket(packet);
        }
    }

    /// <summary>Why the command's guard does not hold; null if it does, or if it has none.</summary>
    /// <param name="command">The command.</param>
    /// <param name="order">The order, or null to judge the command whatever its arguments.</param>
    public string? Objection(CommandDefinition command, Order? order) => command.Requires is not { } guard
        ? null
        : values.Fresh(order?.Port)
            .Objection(guard, order?.Payload, _watches.GetValueOrDefault((command.Name, order?.Port))?.Memory);
}
