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
        if (happened is not PacketReceived packet || !_targets.TryGetValue(packet.Port, out var targets))
        {
            return;
        }

        foreach (var target in targets)
        {
            if (!target.Ids[packet.Id])
            {
                continue;
            }

            if (ports.Find(target.Name) is { } port)
            {
                var expiresAt = packet.Stamp.Timestamp + clock.Ticks(port.Options.SendExpires);
                port.Outbox.Add(new Routed(packet, expiresAt, target.Drops));
            }
            else
            {
                target.Drops.Add();
            }
        }
    }

    private static bool[] IdsOf(IEnumerable<Route> routes) =>
        [.. Enumerable.Range(0, byte.MaxValue + 1)
            .Select(id => routes.Any(route => route.Ids?.Contains((byte)id) ?? true))];

    private sealed record Target(string Name, bool[] Ids, DropCounter Drops);

    private sealed class Routed(PacketReceived packet, long expiresAt, DropCounter drops)
        : Outbound(packet.Id, packet.Payload, Lane.Routed, expiresAt)
    {
        public override RequestTime Requested => RequestTime.Unknown with { Timestamp = packet.Stamp.Timestamp };

        public override void Finish(SendResult result)
        {
            if (!result.IsSent)
            {
                drops.Add();
            }
        }
    }
}
