namespace Capsule.Actors.Timing;

/// <summary>
/// Gives each read of one input the earliest moment at which its bytes may have arrived. After a pause that is the
/// start of the pause, until the reader has had to wait for more, which shows that the backlog is gone.
/// </summary>
internal sealed class ArrivalEstimator(TimeProvider clock)
{
    // One short read has emptied a plain input. More patience is needed for the first read, whose thread may be slow
    // to wake, and where a sender that was held back, or another peer, has a backlog of its own.
    private readonly long _shortWait = clock.Ticks(TimeSpan.FromMilliseconds(5));
    private readonly long _longWait = clock.Ticks(TimeSpan.FromMilliseconds(250));

    private long _pauseEnded = clock.GetTimestamp();
    private long? _backlogSince;
    private long _stillToWait;

    /// <summary>Whether what is read now counts as old. Until it does, when a wait began makes no difference.</summary>
    public bool HasBacklog => _backlogSince is not null;

    /// <param name="now">When the read ended.</param>
    /// <param name="waitedSince">When it began to wait for bytes; no earlier than its end if it did not.</param>
    /// <param name="isFull">Whether it filled most of its buffer, so that more is likely to follow.</param>
    /// <param name="hasPeers">Whether the input has several senders.</param>
    /// <param name="pause">The latest pause.</param>
    public long ArrivalOf(long now, long waitedSince, bool isFull, bool hasPeers, Pause? pause)
    {
        if (pause?.To > _pauseEnded)
        {
            CountWait(waitedSince, pause.From);
            (_backlogSince, _pauseEnded, _stillToWait) = (_backlogSince ?? pause.From, pause.To, _longWait);
            CountWait(Math.Max(waitedSince, pause.PolledAt), now);
            _stillToWait = isFull || hasPeers ? _longWait : _shortWait;
        }
        else if (_backlogSince is not null)
        {
            CountWait(waitedSince, now);
            _stillToWait = isFull ? _longWait : _stillToWait;
        }

        return _backlogSince ?? now;
    }

    /// <summary>The read that has just ended found bytes that were waiting from before the input was opened.</summary>
    public void BeginBacklog(long since, bool isFull) =>
        (_backlogSince, _stillToWait) = (since, isFull ? _longWait : _shortWait);

    private void CountWait(long from, long to)
    {
        _stillToWait -= to - Math.Min(to, Math.Max(from, _pauseEnded));
        _backlogSince = _stillToWait > 0 ? _backlogSince : null;
    }
}
