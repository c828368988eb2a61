using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Actors.Commands;

/// <summary>
/// The latest packet of each kind, for judging conditions on what is fresh or on what came after some moment.
/// </summary>
internal sealed class Telemetry(TimeProvider clock) : ILatestPayloads
{
    private readonly Dictionary<PacketDefinition, (PacketReceived Packet, long Number)> _latest = [];
    private long _noted;

    /// <summary>
    /// False for a packet that says nothing new: an undefined one, a merged copy, or one that was held up.
    /// </summary>
    public bool Note(PacketReceived packet)
    {
        if (packet is not { Definition: { } definition, IsMergedCopy: false }
            || (_latest.TryGetValue(definition, out var last) && last.Packet.Stamp.Timestamp > packet.Stamp.Timestamp))
        {
            return false;
        }

        _latest[definition] = (packet, ++_noted);
        return true;
    }

    /// <summary>A view of only the packets that arrive from now on, and were not read before the timestamp.</summary>
    public ILatestPayloads FromNow(long? timestamp = null) =>
        new Later(this, _noted, timestamp ?? clock.GetTimestamp());

    /// <summary>Gives the latest payload unless it is stale.</summary>
    public bool TryGet(PacketDefinition packet, out ReadOnlySpan<byte> payload)
    {
        var isFresh = _latest.TryGetValue(packet, out var last) && !(AgeOf(last.Packet) > packet.StaleAfter);
        payload = isFresh ? last.Packet.Payload.Span : default;
        return isFresh;
    }

    /// <summary>Why a guard does not hold, naming the value; null when it holds on fresh values alone.</summary>
    public string? Objection(Condition guard)
    {
        foreach (var reference in guard.References.Where(reference => !TryGet(reference.Packet, out _)))
        {
            return _latest.ContainsKey(reference.Packet)
                ? $"{reference.Name} is stale: it is older than {Quantities.Format(reference.Packet.StaleAfter!.Value)}"
                : $"{reference.Name} has never been seen";
        }

        return guard.IsTrue(this) ? null : $"it requires {guard.Text}, and {guard.Describe(this)}";
    }

    private TimeSpan AgeOf(PacketReceived packet) => clock.GetElapsedTime(packet.Stamp.Timestamp);

    // The number settles ties on a virtual clock; the timestamp rules out a frame that was read earlier and held up.
    private sealed class Later(Telemetry telemetry, long number, long timestamp) : ILatestPayloads
    {
        public bool TryGet(PacketDefinition packet, out ReadOnlySpan<byte> payload)
        {
            var isLater = telemetry._latest.TryGetValue(packet, out var last)
                && last.Number > number && last.Packet.Stamp.Timestamp >= timestamp;
            payload = isLater ? last.Packet.Payload.Span : default;
            return isLater;
        }
    }
}
