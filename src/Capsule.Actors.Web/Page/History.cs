namespace Capsule.Actors.Web.Page;

/// <summary>
/// A packet that was kept for plots. Its moment is on the monotonic clock, so a plot survives a GPS fix.
/// </summary>
internal readonly record struct Sample(long Timestamp, ReadOnlyMemory<byte> Payload);

/// <summary>
/// One kind of packet over the last minutes: the first of each twentieth of a second, still undecoded.
/// </summary>
internal sealed class History(TimeProvider clock)
{
    public const int Capacity = 6000, PerSecond = 20;

    /// <summary>A longer payload is not kept, which bounds the memory.</summary>
    public const int MaxLength = 4096;

    private readonly (long Number, long Timestamp, int Length)[] _entries = new (long, long, int)[Capacity];

    // Copies, because an event that is kept would keep the whole block that its payload lies in.
    private readonly byte[]?[] _payloads = new byte[Capacity][];
    private readonly long _period = clock.TimestampFrequency / PerSecond;
    private long _count;
    private long _due = long.MinValue;

    public void Note(long number, PacketReceived packet)
    {
        var moment = packet.Stamp.Timestamp;
        if (moment >= _due && packet.Payload.Length <= MaxLength)
        {
            ref var room = ref _payloads[PlaceOf(_count)];
            room = room?.Length >= packet.Payload.Length ? room : new byte[packet.Payload.Length];
            packet.Payload.CopyTo(room);
            _entries[PlaceOf(_count++)] = (number, moment, packet.Payload.Length);
            _due = moment - (moment % _period) + _period;
        }
    }

    public List<Sample> Between(long after, long upTo)
    {
        var first = _count;
        while (first > Math.Max(0, _count - Capacity) && _entries[PlaceOf(first - 1)].Number > after)
        {
            first--;
        }

        List<Sample> samples = [];
        for (var at = first; at < _count && _entries[PlaceOf(at)] is var entry && entry.Number <= upTo; at++)
        {
            samples.Add(new(entry.Timestamp, _payloads[PlaceOf(at)].AsSpan(0, entry.Length).ToArray()));
        }

        return samples;
    }

    private static int PlaceOf(long sample) => (int)(sample % Capacity);
}
