using Capsule.Actors.Settings;
using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors.Telemetry;

/// <summary>The current values as an expression sees them: those that are not stale, from one port or all.</summary>
internal sealed record PacketView(CurrentValues Table, string? Port) : ILatestPackets
{
    /// <summary>
    /// If set, all and only the packets count that came after this moment. The table's count settles ties on a virtual
    /// clock, and the timestamp rules out a frame that was read earlier and held up.
    /// </summary>
    public (long Count, long Timestamp)? After { get; init; }

    /// <summary>The timestamp at which ages are judged, if not the present.</summary>
    public long? At { get; set; }

    /// <summary>A packet that has just come, and that this view does not have yet.</summary>
    public PacketReceived? Before { get; init; }

    /// <summary>Whether a packet that has never come from <see cref="Port"/> is taken from any other.</summary>
    public bool FallsBack { get; init; }

    public TimeSpan Now => Table.Clock.TimeOf(At ?? Table.Clock.GetTimestamp());

    public bool TryGet(PacketDefinition packet, TimeSpan time, out PacketData data)
    {
        var (latest, number) = LatestOf(packet);
        var counts = latest is not null && (After is var (count, timestamp)
            ? number > count && latest.Stamp.Timestamp >= timestamp
            : !(time - Table.Clock.TimeOf(latest.Stamp.Timestamp) > packet.StaleAfter));
        data = counts ? latest!.Data : default;
        return counts;
    }

    public TimeSpan? ArrivalOf(PacketDefinition packet) =>
        LatestOf(packet).Packet is { } latest ? Table.Clock.TimeOf(latest.Stamp.Timestamp) : null;

    public bool Has(PacketDefinition packet) => TryGet(packet, Now, out _);

    /// <summary>False for a packet of another port, a merged copy, or one held up behind a newer one.</summary>
    public bool IsLatest(PacketReceived packet) => ReferenceEquals(LatestOf(packet.Definition!).Packet, packet);

    /// <summary>Why a guard does not hold, naming the value; null when it holds on fresh values alone.</summary>
    /// <param name="guard">The condition.</param>
    /// <param name="arguments">The request's payload. Without it, what depends on an argument is no objection.</param>
    /// <param name="memory">What the guard's functions have kept.</param>
    public string? Objection(Condition guard, byte[]? arguments, ExpressionMemory? memory) =>
        Unusable(guard) ?? (guard.Evaluate(this, arguments, memory) is var verdict
            && (verdict.IsTrue || (!verdict.IsKnown && arguments is null && guard.ReadsArguments))
                ? null
                : $"it requires {guard.Text}, and {guard.Describe(this, arguments, memory)}");

    /// <summary>Names a field of the expression that is stale or has never been seen, if there is one.</summary>
    public string? Unusable(Condition expression)
    {
        foreach (var reference in expression.References)
        {
            var name = Port is null ? reference.Name : $"{reference.Name} from port {Port}";
            if (!Has(reference.Packet))
            {
                return ArrivalOf(reference.Packet) is null
                    ? $"{name} has never been seen"
                    : $"{name} is stale: it is older than {Quantities.Format(reference.Packet.StaleAfter!.Value)}";
            }

            if (Array.Find(reference.Field.OtherPackets, other => Now - ArrivalOf(other) > other.StaleAfter) is { } old)
            {
                return $"{name} comes from packet {old.Name}, which is stale";
            }
        }

        return null;
    }

    private (PacketReceived? Packet, long Number) LatestOf(PacketDefinition packet)
    {
        var latest = Table.Find(packet, Port) ?? (FallsBack ? Table.Find(packet, port: null) : null);
        return Before is not null && ReferenceEquals(latest?.Packet, Before)
            ? (Table.RowOf(packet)!.Previous, 0)
            : (latest?.Packet, latest?.Number ?? 0);
    }
}
