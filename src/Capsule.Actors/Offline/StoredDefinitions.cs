using Capsule.Actors.Ports;
using Capsule.Actors.Stations;
using Capsule.Protocol;

namespace Capsule.Actors.Offline;

/// <summary>
/// The definitions that came with recorded input. Settings that define packets take the place of its packets, and a
/// station that has merges ignores its merges.
/// </summary>
/// <param name="Packets">The packets, as <see cref="PacketDefinition.FromJson"/> reads them.</param>
/// <param name="Merges">The merges.</param>
public sealed record StoredDefinitions(IReadOnlyList<PacketDefinition> Packets, IReadOnlyList<MergeDescription> Merges)
{
    /// <summary>A plan with these definitions, in place of any stored ones that it had.</summary>
    internal StationPlan AddTo(StationPlan plan)
    {
        plan = plan.BeforeStored ?? plan;
        var (kinds, map) = (plan.Kinds.ToList(), plan.Map);
        foreach (var packet in plan.Settings?["capsule"]?["packets"] is null ? Packets : [])
        {
            Add(packet, kinds);
        }

        var merges = Merges.Where(merge => map.Merges.Count == 0 && merge.IsValid()).ToList();
        var added = merges.DistinctBy(merge => merge.Name)
            .Where(merge => !map.PortNames.Concat(merges.SelectMany(other => other.Ports)).Contains(merge.Name))
            .Select(merge => new Merge(merge.Name, merge.Ports, merge.Window));
        return plan with { Kinds = kinds, Map = map with { Merges = map.Merges.AddRange(added) }, BeforeStored = plan };
    }

    // A C# type that fits takes the stored name, ports and limits, as from settings. One that does not fit wins.
    private static void Add(PacketDefinition stored, List<PacketKind> kinds)
    {
        var rival = kinds.FindIndex(kind => stored.ConflictWith([kind.Definition]) is not null);
        if (rival < 0)
        {
            // Packets that differ in their 'when' share one type.
            var typed = kinds.Find(kind => stored.HasFramesOf(kind.Definition)
                && stored.ConflictWith([kind.Definition], despiteWhen: true) is not null);
            kinds.Add(typed is null ? new PacketKind(stored) : typed with { Definition = stored });
        }
        else if (kinds[rival] is var kind && stored.HasFramesOf(kind.Definition))
        {
            kinds[rival] = kind with { Definition = stored };
        }
    }
}
