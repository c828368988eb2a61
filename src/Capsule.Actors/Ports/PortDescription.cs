using Capsule.Actors.Ports;

namespace Capsule.Actors;

/// <summary>A port's name and options.</summary>
/// <param name="Name">A local port's name, or <c>NODE/PORT</c> for another station's.</param>
/// <param name="Options">How it frames, paces and recovers.</param>
public sealed record PortDescription(string Name, PortOptions Options)
{
    /// <summary>Whether a port or merge can have this name. Such a name is safe in a URL or a terminal.</summary>
    public static bool IsValidName(string? name) =>
        name?.Split('/') is { Length: <= 2 } parts && parts.All(part => PortNames.Fault(part) is null);
}

/// <summary>Receivers that hear one sender, and so become one source.</summary>
/// <param name="Name">The name under which its packets are published.</param>
/// <param name="Ports">The receivers.</param>
/// <param name="Window">How much later than the first a copy may come.</param>
public sealed record MergeDescription(string Name, IReadOnlyList<string> Ports, TimeSpan Window)
{
    /// <summary>Whether a station can have such a merge. Ask this of one that was read from a file.</summary>
    public bool IsValid() => Ports.Count is > 0 and <= Merge.MaxReceivers && Window > TimeSpan.Zero
        && Ports.Append(Name).All(PortDescription.IsValidName)
        && Ports.Append(Name).Distinct().Count() == Ports.Count + 1;
}
