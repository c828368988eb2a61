using Capsule.Actors.Events;
using Capsule.Actors.Ports;
using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors.Merges;

/// <summary>Publishes each transmission that a merge's receivers hear once, under the merge's name.</summary>
internal sealed class Merger(Merge merge, PacketSources sources, PortSet ports, EventHub events, TimeProvider clock)
    : IEventSink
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
            && packet.Definition is not { IsReplyOnly: true }
            && _deduplicator.IsFirst(receiver, packet.FrameId, packet.Payload, packet.Stamp.Timestamp))
        {
            if (_definitions.Version != sources.Version)
            {
                _definitions = (sources.For(merge.Name), sources.Version);
            }

            var source = _definitions.Source;
            var isLine = packet.FrameId == 0 && ports.Find(packet.Port)?.Framing is LineFraming;
            events.Publish(source.WithDerived(isLine
                ? source.ReadLine(packet.Segment, packet.Stamp)
                : source.Read(packet.FrameId, packet.Segment, packet.Stamp)));
        }
    }
}
