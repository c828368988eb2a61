using Capsule.Actors.Telemetry;
using Capsule.Protocol;

namespace Capsule.Actors.Commands;

/// <summary>
/// Says which emergency commands a packet starts. It is judged as of its own arrival: an abort never expires, so a
/// press of the button that waited through a pause still counts.
/// </summary>
internal sealed class Triggers(IEnumerable<CommandDefinition> commands, CurrentValues values)
{
    private readonly ILookup<PacketDefinition, CommandDefinition> _byPacket = (
        from command in commands
        from packet in command.TriggerOn.Union(command.Trigger?.Packets ?? [])
        select (packet, command)).ToLookup(pair => pair.packet, pair => pair.command);

    /// <summary>Call it once the table has the packet.</summary>
    public void Fire(PacketReceived packet, Action<CommandDefinition, PacketReceived, string> start)
    {
        if (packet.IsMergedCopy || !_byPacket.Contains(packet.Definition!))
        {
            return;
        }

        foreach (var command in _byPacket[packet.Definition!])
        {
            if (command.TriggerOn.Contains(packet.Definition))
            {
                start(command, packet, $"triggered by packet {packet.Name}");
            }
            else if (TurnsTrue(command.Trigger!, packet))
            {
                start(command, packet, $"triggered by {command.Trigger!.Text}");
            }
        }
    }

    // Also from stale, or from never seen. A packet that was held up behind a newer one changes nothing.
    private bool TurnsTrue(Condition trigger, PacketReceived packet) =>
        values.RowOf(packet.Definition!) is { } row && ReferenceEquals(row.AnyPort.Packet, packet)
        && trigger.IsTrue(new AsOf(values, packet, packet)) && !trigger.IsTrue(new AsOf(values, packet, row.Previous));

    /// <summary>The values that were fresh as a packet arrived, with another in its place.</summary>
    private sealed class AsOf(CurrentValues values, PacketReceived arrived, PacketReceived? instead) : ILatestPayloads
    {
        public bool TryGet(PacketDefinition packet, out ReadOnlySpan<byte> payload)
        {
            var latest = packet == arrived.Definition ? instead : values.Find(packet, port: null)?.Packet;
            var isFresh = latest is not null
                && !(values.Clock.GetElapsedTime(latest.Stamp.Timestamp, arrived.Stamp.Timestamp) > packet.StaleAfter);
            payload = isFresh ? latest!.Payload.Span : default;
            return isFresh;
        }
    }
}
