using Capsule.Actors.Events;
using Capsule.Actors.Settings;
using Capsule.Actors.Stations;
using Capsule.Protocol;

namespace Capsule.Actors.Monitoring;

/// <summary>Keeps the latest packet of each kind, its alarms and its losses, allocating nothing per packet.</summary>
internal sealed class PacketMonitor(StationCore station) : IEventSink, IDisposable
{
    private readonly OrderedDictionary<PacketDefinition, PacketWatch> _watches = new(
        station.Plan.Packets.Select(packet => KeyValuePair.Create(packet, new PacketWatch(packet, station))),
        ReferenceEqualityComparer.Instance);

    public IReadOnlyDictionary<string, PacketStats> Stats => new OrderedDictionary<string, PacketStats>(
        _watches.Values.Select(watch => KeyValuePair.Create(watch.Name, watch.Stats)));

    /// <summary>Every defined packet, heard or not, in the order of the settings.</summary>
    public IReadOnlyList<PacketStatus> Snapshot() => [.. _watches.Values.Select(watch => watch.Status)];

    public PacketStatus StatusOf(string name) =>
        _watches.Values.FirstOrDefault(watch => watch.Name == name)?.Status ?? throw new KeyNotFoundException(
            $"there is no packet {SavedText.Quote(name)}; "
            + Suggestion.Mend(name, _watches.Values.Select(watch => watch.Name)));

    public void Hear(StationEvent happened)
    {
        if (happened is PacketReceived { Definition: { } definition, IsMergedCopy: false } packet
            && _watches.TryGetValue(definition, out var watch))
        {
            watch.Note(packet);
        }
    }

    public void Dispose()
    {
        foreach (var watch in _watches.Values) watch.Dispose();
    }
}
