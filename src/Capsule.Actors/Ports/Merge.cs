namespace Capsule.Actors.Ports;

/// <summary>Receivers that hear one sender, and so become one source.</summary>
internal sealed record Merge(string Name, IReadOnlyList<string> Ports, TimeSpan Window)
{
    public const int MaxReceivers = 64;

    public static readonly TimeSpan DefaultWindow = TimeSpan.FromMilliseconds(500);
}
