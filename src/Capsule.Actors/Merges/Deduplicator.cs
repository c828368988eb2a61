using System.Numerics;

namespace Capsule.Actors.Merges;

/// <summary>
/// Tells a copy of a frame from a repeat of it. Each receiver hears a transmission at most once, so a frame is a copy
/// if an equal one within the window has not been heard by this receiver yet.
/// </summary>
/// <param name="receivers">How many there are.</param>
/// <param name="window">In timestamp units.</param>
internal sealed class Deduplicator(int receivers, long window)
{
    /// <summary>
    /// Beyond this many in one window, the oldest are forgotten early, and their late copies come out again.
    /// </summary>
    public const int MaxRemembered = 65536;

    private readonly Dictionary<Content, Repeats> _byContent = [];
    private readonly Queue<Transmission> _byAge = new();
    private readonly long[] _heard = new long[receivers];
    private readonly long[] _onlyHeard = new long[receivers];

    public ReceiverStats StatsOf(int receiver) =>
        new(Volatile.Read(ref _heard[receiver]), Volatile.Read(ref _onlyHeard[receiver]));

    /// <summary>True if this is the first arrival of a transmission. The payload must not change afterwards.</summary>
    public bool IsFirst(int receiver, uint id, ReadOnlyMemory<byte> payload, long timestamp)
    {
        while (_byAge.TryPeek(out var oldest)
            && (timestamp - oldest.Timestamp > window || _byAge.Count >= MaxRemembered))
        {
            Forget(_byAge.Dequeue());
        }

        var content = new Content(id, payload);
        if (!_byContent.TryGetValue(content, out var repeats))
        {
            repeats = _byContent[content] = new Repeats(content, receivers);
        }

        _heard[receiver]++;
        if (repeats.FirstUnheardBy[receiver] is { } copied)
        {
            if (BitOperations.IsPow2(copied.HeardBy))
            {
                _onlyHeard[BitOperations.TrailingZeroCount(copied.HeardBy)]--;
            }

            copied.HeardBy |= 1UL << receiver;
            repeats.FirstUnheardBy[receiver] = copied.Next;
            return false;
        }

        Remember(new Transmission(repeats, timestamp) { HeardBy = 1UL << receiver }, receiver);
        return true;
    }

    private void Remember(Transmission transmission, int receiver)
    {
        var repeats = transmission.Group;
        repeats.Last?.Next = transmission;
        repeats.Last = transmission;
        for (var other = 0; other < receivers; other++)
        {
            repeats.FirstUnheardBy[other] ??= other == receiver ? null : transmission;
        }

        _onlyHeard[receiver]++;
        _byAge.Enqueue(transmission);
    }

    private void Forget(Transmission transmission)
    {
        transmission.Group.FirstUnheardBy.AsSpan().Replace(transmission, transmission.Next);
        if (transmission.Next is null)
        {
            _byContent.Remove(transmission.Group.Content);
        }
    }

    private readonly record struct Content(uint Id, ReadOnlyMemory<byte> Payload)
    {
        public bool Equals(Content other) => Id == other.Id && Payload.Span.SequenceEqual(other.Payload.Span);

        public override int GetHashCode()
        {
            var hash = new HashCode();
            hash.Add(Id);
            hash.AddBytes(Payload.Span);
            return hash.ToHashCode();
        }
    }

    /// <summary>The transmissions of one content, oldest first. Each receiver works through them in order.</summary>
    private sealed class Repeats(Content content, int receivers)
    {
        public Content Content => content;

        public Transmission?[] FirstUnheardBy { get; } = new Transmission?[receivers];

        public Transmission? Last { get; set; }
    }

    private sealed class Transmission(Repeats group, long timestamp)
    {
        public Repeats Group => group;

        public long Timestamp => timestamp;

        public ulong HeardBy { get; set; }

        public Transmission? Next { get; set; }
    }
}
