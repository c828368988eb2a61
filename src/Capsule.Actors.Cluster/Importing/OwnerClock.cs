namespace Capsule.Actors.Cluster.Importing;

/// <summary>
/// What a guest knows of an owner's monotonic clock. An answer was written between the question and its arrival, which
/// bounds the difference of the clocks on both sides. Each use takes the bound that errs on the safe side.
/// </summary>
internal sealed class OwnerClock
{
    // Clocks may part by one in this many: twice the most by which NTP slews one.
    private const long Drift = 1000;
    private const int MaxWrites = 4096;

    private readonly Queue<Moment> _writes = new();

    // The owner's clock is ahead of ours by at least the one and at most the other, as of our time _at.
    private long _least;
    private long _most;
    private long? _at;
    private Moment _lastWrite = new(long.MinValue, long.MinValue);
    private Moment _floor = new(long.MinValue, long.MinValue);

    public bool IsKnown => _at is not null;

    public void Note(long askedAt, long ownerTime, long answeredAt)
    {
        var (least, most) = (ownerTime - answeredAt, ownerTime - askedAt + ((answeredAt - askedAt) / Drift));
        var (oldLeast, oldMost) = (_least - Doubt(answeredAt), _most + Doubt(answeredAt));

        // Bounds that contradict the old ones mean that a machine was suspended.
        (_least, _most) = IsKnown && least <= oldMost && most >= oldLeast
            ? (Math.Max(least, oldLeast), Math.Min(most, oldMost))
            : (least, most);
        _at = answeredAt;
    }

    /// <summary>An owner's time that comes no later than this time of ours: for a deadline.</summary>
    public long NoLaterThan(long time) => time + _least - Doubt(time);

    /// <summary>
    /// A time of ours by which the owner had written a frame. Only what it read afterwards is placed there.
    /// </summary>
    public long Written(long ownerTime, long now)
    {
        var latest = Math.Min(now, ownerTime - _least + Doubt(now));
        _lastWrite = new Moment(ownerTime, Math.Max(latest, Math.Max(_lastWrite.Ours, _floor.Ours) + 1));
        _writes.Enqueue(_lastWrite);
        if (_writes.Count > MaxWrites)
        {
            _writes.Dequeue();
        }

        return _lastWrite.Ours;
    }

    /// <summary>
    /// The earliest time of ours at which the owner can have read a frame, so that none looks fresher than it is. The
    /// owner's order holds all the same: a reply that is quicker than the network still follows its command.
    /// </summary>
    public long Read(long ownerTime, long now)
    {
        while (_writes.TryPeek(out var write) && write.Owners <= ownerTime)
        {
            _floor = new Moment(write.Owners, Math.Max(_floor.Ours, _writes.Dequeue().Ours));
        }

        var earliest = Math.Min(now, ownerTime - _most - Doubt(ownerTime - _most));
        if (ownerTime < _floor.Owners)
        {
            return Math.Min(earliest, _floor.Ours - 1);
        }

        _floor = new Moment(ownerTime, Math.Max(earliest, _floor.Ours));
        return _floor.Ours;
    }

    private long Doubt(long time) => Math.Abs(time - (_at ?? time)) / Drift;

    private readonly record struct Moment(long Owners, long Ours);
}
