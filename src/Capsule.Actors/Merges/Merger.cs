using Capsule.Actors.Events;
using Capsule.Actors.Ports;
using Capsule.Actors.Stations;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Merges;

/// <summary>Publishes each transmission that a merge's receivers hear once, under the merge's name.</summary>
internal sealed class Merger(Merge merge, StationCore station) : IEventSink
{
    private readonly string[] _receivers = [.. merge.Ports];
    private readonly Deduplicator _deduplicator = new(merge.Ports.Count, station.Clock.Ticks(merge.Window));
    private readonly PacketSource _source = station.SourceFor(merge.Name);

    public string Name => merge.Name;

    public IReadOnlyDictionary<string, ReceiverStats> Stats =>
        _receivers.Index().ToDictionary(receiver => receiver.Item, receiver => _deduplicator.StatsOf(receiver.Index));

    public void Hear(StationEvent happened)
    {
        if (happened is PacketReceived packet
            && Array.IndexOf(_receivers, packet.Port) is >= 0 and var receiver
            && _deduplicator.IsFirst(receiver, packet.Id, packet.Payload, packet.Stamp.Timestamp))
        {
            station.Events.Publish(_source.Read(packet.Id, packet.Segment, packet.Stamp));
        }
    }
}
