using System.Collections.Frozen;
using Capsule.Actors.Events;
using Capsule.Actors.Ports;
using Capsule.Actors.Queues;
using Capsule.Actors.Sending;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Routes;

/// <summary>
/// Puts each routed frame straight into its targets' outboxes, where a slow target drops its own oldest.
/// </summary>
internal sealed class FrameRouter(
    IReadOnlyList<Route> routes, PortMap map, PortSet ports, DropCounters drops, TimeProvider clock) : IEventSink
{
    // Routes that overlap are folded together, so a frame reaches a target once.
    private readonly FrozenDictionary<string, Target[]> _targets = (
        from route in routes
        from source in route.From
        from target in route.To.Except(map.OriginsOf(source))
        group route by (Source: source, Target: target) into same
        let dropped = drops.For($"route:{same.Key.Target}")
        group new Target(same.Key.Target, IdsOf(same), dropped) by same.Key.Source)
        .ToFrozenDictionary(targets => targets.Key, targets => targets.ToArray());

    public void OnEvent(StationEvent happened)
    {
        if (happened is PacketReceived packet)
        {
            Route(packet, packet.FrameId, packet.Payload);
        }
        else if (happened is TextReceived { Line.IsEmpty: false } text)
        {
            // On a lines port, a line that no packet claims is what a frame of an undefined id is on another.
            Route(text, 0, text.Line);
        }
    }

    private void Route(PortEvent received, uint id, ReadOnlyMemory<byte> payload)
    {
        foreach (var target in _targets.GetValueOrDefault(received.Port) ?? [])
        {
            if (target.Ids?.Contains(id) == false)
            {
                continue;
            }

            if (ports.Find(target.Name) is { } port)
            {
                var receivedAt = received.Stamp.Timestamp;
                var expiresAt = receivedAt + clock.Ticks(port.Options.SendExpires);
                port.Outbox.Add(new Routed(id, payload, receivedAt, expiresAt, target.Drops));
            }
            else
            {
                target.Drops.Add();
            }
        }
    }

    private static FrozenSet<uint>? IdsOf(IEnumerable<Route> routes) =>
        routes.Any(route => route.Ids is null) ? null : routes.SelectMany(route => route.Ids!).ToFrozenSet();

    private sealed record Target(string Name, FrozenSet<uint>? Ids, DropCounter Drops);

    private sealed class Routed(
        uint id, ReadOnlyMemory<byte> payload, long receivedAt, long expiresAt, DropCounter drops)
        : Outbound(id, payload, Lane.Routed, expiresAt)
    {
        public override RequestTime Requested => RequestTime.Unknown with { Timestamp = receivedAt };

        public override void Finish(SendResult result)
        {
            if (!result.IsSent)
            {
                drops.Add();
            }
        }
    }
}
