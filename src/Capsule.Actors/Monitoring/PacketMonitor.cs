using Capsule.Actors.Events;
using Capsule.Actors.Settings;
using Capsule.Actors.Stations;

namespace Capsule.Actors.Monitoring;

/// <summary>Keeps the latest packet of each kind, its alarms and its losses, allocating nothing per packet.</summary>
internal sealed class PacketMonitor : IEventSink, IDisposable
{
    private readonly PacketWatch[] _watches;
    private readonly PacketWatch[][] _byId = new PacketWatch[byte.MaxValue + 1][];

    public PacketMonitor(StationCore station)
    {
        _watches = [.. station.Plan.Packets.Select(packet => new PacketWatch(packet, station))];
        for (var id = 0; id < _byId.Length; id++)
        {
            _byId[id] = Array.FindAll(_watches, watch => watch.Definition.Id == id);
        }
    }

    public IReadOnlyDictionary<string, PacketStats> Stats => new OrderedDictionary<string, PacketStats>(
        _watches.Select(watch => KeyValuePair.Create(watch.Name, watch.Stats)));

    /// <summary>Every defined packet, heard or not, in the order of the settings.</summary>
    public IReadOnlyList<PacketStatus> Snapshot() => [.. _watches.Select(watch => watch.Status)];

    public PacketStatus StatusOf(string name) =>
        _watches.FirstOrDefault(watch => watch.Name == name)?.Status ?? throw new KeyNotFoundException(
            $"there is no packet {SavedText.Quote(name)}; "
            + Suggestion.Mend(name, _watches.Select(watch => watch.Name)));

    public void Hear(StationEvent happened)
    {
        if (happened is not PacketReceived { Definition: { } definition, IsMergedCopy: false } packet) return;

        foreach (var watch in _byId[definition.Id])
        {
            if (watch.Definition == definition) watch.Note(packet);
        }
    }

    public void Dispose()
    {
        foreach (var watch in _watches) watch.Dispose();
    }
}
