namespace Capsule.Actors.Sending;

/// <summary>An emergency command's hold on a port.</summary>
/// <param name="Command">The command's name.</param>
/// <param name="Node">The station that runs it, unless this one does.</param>
internal sealed record EmergencyLock(string Command, string? Node = null)
{
    public override string ToString() => $"emergency command {Command}{(Node is null ? "" : $" of node {Node}")}";
}
