using Capsule.Actors.Ports;
using Capsule.Actors.Sending;
using Capsule.Actors.Settings;
using Capsule.Actors.Telemetry;
using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors.Commands;

/// <summary>Says why a request may not go, from the ports and the current values. It changes nothing.</summary>
internal sealed class CommandGate(PortSet ports, CurrentValues values, Guards guards)
{
    /// <exception cref="DefinitionException">The request's port or arguments do not suit the command.</exception>
    public static Order OrderFor(CommandDefinition command, CommandRequest request) =>
        request.Port is { } port && !command.Ports.Contains(port)
            ? throw new DefinitionException(
                $"{command.Name} has no port {SavedText.Quote(port)}; {Suggestion.Hint(port, command.Ports)}")
            : new Order(command, request, command.Payload.For(request));

    /// <summary>Why an order is void: an emergency, asked for after it, reached one of its ports first.</summary>
    public string? Overtaken(Order order, RequestTime requested) => order.Command.Lane != Lane.Ordinary
        ? null
        : ports.FindAll(order.Ports).Select(port => port.Outbox.Overtaken(requested)).OfType<string>().FirstOrDefault();

    /// <summary>Why it is too late for an order. It never is for an emergency.</summary>
    public string? Lateness(Order order, RequestTime requested) =>
        values.Clock.GetElapsedTime(requested.Timestamp) is var waited
        && waited >= order.Command.Expires && !order.Command.Options.Emergency
            ? FormattableString.Invariant($"it may have waited {waited.TotalSeconds:F1} s before the station took it, ")
                + $"and it expires after {Quantities.Format(order.Command.Expires)}"
            : null;

    /// <summary>Why a confirmed request would be refused, if it would.</summary>
    /// <param name="command">The command.</param>
    /// <param name="order">The order, or null to judge the command whatever its arguments.</param>
    public string? Refusal(CommandDefinition command, Order? order) =>
        (command.Options.Emergency ? null : PortRefusal(command.Lane, order?.Ports ?? command.Ports))
        ?? guards.Objection(command, order);

    // An emergency on one of its ports stops it on all: a launch must not take the other radio during an abort.
    public string? PortRefusal(Lane lane, IReadOnlyList<string> names)
    {
        var outboxes = ports.FindAll(names).ConvertAll(port => port.Outbox);
        var refusals = outboxes.ConvertAll(outbox => outbox.Refusal(lane));
        return lane == Lane.Ordinary && outboxes.Find(outbox => outbox.IsLocked) is { } locked ? locked.Refusal(lane)
            : outboxes.Count == 0 ? $"the station has no port {string.Join(" or ", names)} now"
            : refusals.Contains(null) ? null
            : string.Join("; ", refusals);
    }
}
