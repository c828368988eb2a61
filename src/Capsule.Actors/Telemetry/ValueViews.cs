using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Actors.Telemetry;

/// <summary>The current values that are not stale, from one port or from all.</summary>
internal sealed class FreshValues(CurrentValues table, string? port) : ILatestPayloads
{
    public bool TryGet(PacketDefinition packet, out ReadOnlySpan<byte> payload)
    {
        var latest = table.Find(packet, port)?.Packet;
        var isFresh = latest is not null && !(table.Clock.GetElapsedTime(latest.Stamp.Timestamp) > packet.StaleAfter);
        payload = isFresh ? latest!.Payload.Span : default;
        return isFresh;
    }

    /// <summary>Why a guard does not hold, naming the value; null when it holds on fresh values alone.</summary>
    /// <param name="guard">The condition.</param>
    /// <param name="arguments">The request's payload. Without it, what depends on an argument is no objection.</param>
    public string? Objection(Condition guard, byte[]? arguments)
    {
        foreach (var reference in guard.References.Where(reference => !TryGet(reference.Packet, out _)))
        {
            var name = port is null ? reference.Name : $"{reference.Name} from port {port}";
            return table.Find(reference.Packet, port)?.Packet is not null
                ? $"{name} is stale: it is older than {Quantities.Format(reference.Packet.StaleAfter!.Value)}"
                : $"{name} has never been seen";
        }

        var verdict = guard.Evaluate(this, arguments);
        return verdict.IsTrue || (!verdict.IsKnown && arguments is null && guard.ReadsArguments)
            ? null
            : $"it requires {guard.Text}, and {guard.Describe(this, arguments)}";
    }
}

/// <summary>The current values that came after some moment, from one port or from all.</summary>
/// <param name="table">The table.</param>
/// <param name="port">The port, if only one counts.</param>
/// <param name="number">The table's count at that moment, which settles ties on a virtual clock.</param>
/// <param name="timestamp">The moment, which rules out a frame that was read earlier and held up.</param>
internal sealed class LaterValues(CurrentValues table, string? port, long number, long timestamp) : ILatestPayloads
{
    public bool TryGet(PacketDefinition packet, out ReadOnlySpan<byte> payload)
    {
        var cell = table.Find(packet, port);
        var isLater = cell?.Number > number && cell.Packet!.Stamp.Timestamp >= timestamp;
        payload = isLater ? cell!.Packet!.Payload.Span : default;
        return isLater;
    }
}
