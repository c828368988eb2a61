using Capsule.Actors.Events;
using Capsule.Actors.Ports;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Merges;

/// <summary>Publishes each transmission that a merge's receivers hear once, under the merge's name.</summary>
internal sealed class Merger(Merge merge, PacketSources sources, EventHub events, TimeProvider clock) : IEventSink
{
    private readonly string[] _receivers = [.. merge.Ports];
    private readonly Deduplicator _deduplicator = new(merge.Ports.Count, clock.Ticks(merge.Window));
    private (PacketSource Source, int Version) _definitions;

    public string Name => merge.Name;

    public bool Serves(Merge other) =>
        (other.Name, other.Window) == (merge.Name, merge.Window) && other.Ports.SequenceEqual(merge.Ports);

    public IReadOnlyDictionary<string, ReceiverStats> Stats =>
        _receivers.Index().ToDictionary(receiver => receiver.Item, receiver => _deduplicator.StatsOf(receiver.Index));

    public void OnEvent(StationEvent happened)
    {
        if (happened is PacketReceived packet
            && Array.IndexOf(_receivers, packet.Port) is >= 0 and var receiver
            && _deduplicator.IsFirst(receiver, packet.Id, packet.Payload, packet.Stamp.Timestamp))
        {
            if (_definitions.Version != sources.Version)
            {
                _definitions = (sources.For(merge.Name), sources.Version);
            }

            events.Publish(_definitions.Source.Read(packet.Id, packet.Segment, packet.Stamp));
        }
    }
}
