using Capsule.Actors.Telemetry;
using Capsule.Protocol;

namespace Capsule.Actors.Commands;

/// <summary>What a request asks to be sent: a command with its arguments, on all of its ports or on one.</summary>
internal sealed record Order(CommandDefinition Command, CommandRequest Request, byte[] Payload)
{
    public string? Port => Request.Port;

    public IReadOnlyList<string> Ports => Port is null ? Command.Ports : [Port];

    public bool IsSameAs(Order other) =>
        (Command.Name, Port) == (other.Command.Name, other.Port) && Payload.SequenceEqual(other.Payload);

    /// <summary>The order with its command's formulas worked out from the values that are fresh now.</summary>
    /// <exception cref="DefinitionException">One is unknown or out of range.</exception>
    public Order WorkedOut(CurrentValues values)
    {
        if (Command.Formulas.Count == 0)
        {
            return this;
        }

        var view = values.Fresh(Port) with { FallsBack = true };
        var computed = Command.Formulas.Select(field =>
            field.Formula.Evaluate(view) is { IsKnown: true } value && double.IsFinite(value.Real)
                ? KeyValuePair.Create(field.Path, value.ToString())
                : throw new DefinitionException($"'{field.Path}' cannot be worked out: "
                    + (view.Unusable(field.Formula) ?? field.Formula.Describe(view))));
        return this with { Payload = Command.Payload.For(Request, computed) };
    }
}
