namespace Capsule.Actors.Commands;

/// <summary>What a request asks to be sent: a command with its arguments, on all of its ports or on one.</summary>
internal sealed record Order(CommandDefinition Command, byte[] Payload, string? Port)
{
    public IReadOnlyList<string> Ports => Port is null ? Command.Ports : [Port];

    public bool IsSameAs(Order other) =>
        (Command.Name, Port) == (other.Command.Name, other.Port) && Payload.SequenceEqual(other.Payload);
}
