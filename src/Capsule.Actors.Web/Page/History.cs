namespace Capsule.Actors.Web.Page;

/// <summary>
/// One kind of packet over the last minutes: the first of each twentieth of a second, still undecoded.
/// </summary>
internal sealed class History(TimeProvider clock)
{
    public const int Capacity = 6000, PerSecond = 20;

    /// <summary>A longer payload is not kept, which bounds the memory.</summary>
    public const int MaxLength = 4096;

    private readonly (long Number, PacketReceived Packet)[] _entries = new (long, PacketReceived)[Capacity];
    private readonly long _period = clock.TimestampFrequency / PerSecond;
    private long _count;
    private long _due = long.MinValue;

    /// <summary>When a packet was sampled, on the monotonic clock, so that a plot survives a GPS fix.</summary>
    public static long MomentOf(PacketReceived packet, TimeProvider clock) =>
        packet.Timestamp + (long)(((packet.Sampled - packet.Time)?.TotalSeconds ?? 0) * clock.TimestampFrequency);

    public void Note(long number, PacketReceived packet)
    {
        var moment = MomentOf(packet, clock);
        if (moment >= _due && packet.Payload.Length <= MaxLength)
        {
            _entries[PlaceOf(_count++)] = (number, packet.Detach());
            _due = moment - (moment % _period) + _period;
        }
    }

    public List<PacketReceived> Between(long after, long upTo)
    {
        var first = _count;
        while (first > Math.Max(0, _count - Capacity) && _entries[PlaceOf(first - 1)].Number > after)
        {
            first--;
        }

        List<PacketReceived> samples = [];
        for (var at = first; at < _count && _entries[PlaceOf(at)] is var entry && entry.Number <= upTo; at++)
        {
            samples.Add(entry.Packet);
        }

        return samples;
    }

    private static int PlaceOf(long sample) => (int)(sample % Capacity);
}
