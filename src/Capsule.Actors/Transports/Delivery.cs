namespace Capsule.Actors.Transports;

/// <summary>
/// Follows one frame through a transport's buffers. A listener holds a copy for each client. Any thread may use it.
/// </summary>
/// <param name="expiresAt">The timestamp from which the frame is no longer wanted.</param>
/// <param name="isUrgent">Whether it belongs to an emergency command.</param>
internal sealed class Delivery(long expiresAt, bool isUrgent)
{
    private long _expiresAt = expiresAt;
    private int _copies;
    private volatile bool _hasLeft;

    public bool IsUrgent => isUrgent;

    /// <summary>Whether at least one copy has left this machine.</summary>
    public bool HasLeft => _hasLeft;

    /// <summary>Whether a buffer still holds a copy.</summary>
    public bool IsHeld => Volatile.Read(ref _copies) > 0;

    public bool IsUnwanted(long now) => Volatile.Read(ref _expiresAt) <= now;

    /// <summary>Moves the expiry forward, never back. Only the station's thread calls this.</summary>
    public void ExpireBy(long timestamp) => Volatile.Write(ref _expiresAt, Math.Min(_expiresAt, timestamp));

    public void Recall() => ExpireBy(long.MinValue);

    /// <summary>Recalls the frame to make way for an emergency, unless it belongs to one.</summary>
    public void Preempt() => ExpireBy(isUrgent ? long.MaxValue : long.MinValue);

    public void Hold() => Interlocked.Increment(ref _copies);

    public void Release(bool left)
    {
        if (left)
        {
            _hasLeft = true;
        }

        Interlocked.Decrement(ref _copies);
    }
}
