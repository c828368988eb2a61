using Capsule.Protocol;

namespace Capsule.Actors;

/// <summary>What a station is made of, checked. It never changes; a reload makes a new one.</summary>
public interface IStationPlan
{
    /// <summary>
    /// Whether input comes from a capture or a recording. No device opens, nothing is sent, and no queue drops.
    /// </summary>
    bool IsOffline { get; }

    /// <summary>The names of the ports and merges.</summary>
    IReadOnlyList<string> Sources { get; }

    /// <summary>The packets that are defined.</summary>
    IReadOnlyList<PacketDefinition> Packets { get; }
}
