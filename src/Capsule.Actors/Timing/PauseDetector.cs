namespace Capsule.Actors.Timing;

/// <summary>A span of timestamps in which the station's thread did not run.</summary>
internal sealed record Pause(long From, long To)
{
    /// <summary>When the thread had looked at its inputs again. Until then, silent input may be just unread.</summary>
    public long PolledAt { get; init; } = long.MaxValue;
}

/// <summary>
/// Notices that the station's thread has not run: a closed lid, SIGSTOP, a frozen virtual machine or a blocked
/// callback. The kernel does not say how long input has waited, so a heartbeat that is late is the only sign.
/// </summary>
/// <param name="clock">The station's clock.</param>
/// <param name="afterPolling">Runs work on the station's thread once that has polled its inputs.</param>
internal sealed class PauseDetector(TimeProvider clock, Action<Action> afterPolling) : IDisposable
{
    /// <summary>Input that has waited no longer than this counts as new.</summary>
    public static readonly TimeSpan Tolerance = TimeSpan.FromMilliseconds(500);

    public static readonly TimeSpan Heartbeat = TimeSpan.FromMilliseconds(250);

    private readonly long _tolerance = clock.Ticks(Tolerance);
    private volatile Pause? _latest;
    private long _runningAt = long.MaxValue;
    private ITimer? _timer;

    /// <summary>Raised on the station's thread, with the length of the pause.</summary>
    public event Action<TimeSpan>? Detected;

    /// <summary>Until this is called there are no pauses, as suits a clock that jumps by design.</summary>
    public void Start(Action<Action> post)
    {
        Action beat = () => Observe(clock.GetTimestamp());
        _runningAt = clock.GetTimestamp();
        _timer = clock.CreateTimer(_ => post(beat), null, Heartbeat, Heartbeat);
    }

    /// <summary>From the station's thread: notes that it runs, and gives the latest pause.</summary>
    public Pause? Observe(long now)
    {
        if (_timer is null)
        {
            return null;
        }

        var (before, latest) = (_runningAt, _latest = Peek(now));
        Volatile.Write(ref _runningAt, now);
        if (now - before > _tolerance)
        {
            AwaitPolling(latest!);
            Detected?.Invoke(clock.GetElapsedTime(before, now));
        }

        return latest;
    }

    /// <summary>From any thread: the latest pause, also if the station's thread has not woken from it yet.</summary>
    public Pause? Peek(long now)
    {
        var (runningAt, latest) = (Volatile.Read(ref _runningAt), _latest);

        // Two pauses in quick succession are one: what waited through the first may still be unread.
        return now - runningAt <= _tolerance ? latest
            : new Pause(runningAt - latest?.To < _tolerance ? latest!.From : runningAt, now);
    }

    public void Dispose()
    {
        _timer?.Dispose();
        (_timer, _runningAt) = (null, long.MaxValue);
    }

    private void AwaitPolling(Pause pause) => afterPolling(() =>
        _latest = ReferenceEquals(_latest, pause) ? pause with { PolledAt = clock.GetTimestamp() } : _latest);
}
