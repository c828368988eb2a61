using System.Collections.Immutable;
using Capsule.Actors.Loop;
using Capsule.Actors.Timing;

namespace Capsule.Actors;

/// <summary>
/// A clock that moves only when told to. Give it to a station, and a ten-minute outage takes milliseconds: backoff,
/// gaps, staleness, pacing and timeouts all follow it.
/// </summary>
public sealed class VirtualClock : TimeProvider
{
    private readonly TimerQueue _timers;
    private ImmutableArray<Func<Task>> _followers = [];
    private long _elapsed;
    private long _startTicks;

    /// <param name="start">What the wall clock shows at first; the start of the year 2030 if left out.</param>
    public VirtualClock(DateTimeOffset? start = null)
    {
        _timers = new TimerQueue(this);
        _startTicks = (start ?? new DateTimeOffset(2030, 1, 1, 0, 0, 0, TimeSpan.Zero)).UtcTicks;
    }

    /// <summary>How far the clock has been advanced.</summary>
    public TimeSpan Elapsed => TimeSpan.FromTicks(GetTimestamp());

    /// <inheritdoc/>
    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    /// <summary>The test kit's loop, which its actor system uses before there is a station to take it over.</summary>
    internal StationLoop? Loop { get; set; }

    /// <summary>How far it is to the next timer, or <see langword="null"/> if none is set.</summary>
    internal TimeSpan? UntilNextTimer => _timers.NextDue is var due and not long.MaxValue ? this.Until(due) : null;

    /// <inheritdoc/>
    public override long GetTimestamp() => Volatile.Read(ref _elapsed);

    /// <inheritdoc/>
    public override DateTimeOffset GetUtcNow() => new(Volatile.Read(ref _startTicks) + GetTimestamp(), TimeSpan.Zero);

    /// <inheritdoc/>
    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        var timer = (TimerQueue.Timer)_timers.Create(callback, state, dueTime, period);
        Lockstep.NoteWait(() => timer.Due != long.MaxValue);
        return timer;
    }

    /// <summary>Sets the wall clock without any time passing, as a GPS fix or an operator might.</summary>
    public void SetUtcNow(DateTimeOffset now) => Volatile.Write(ref _startTicks, now.UtcTicks - GetTimestamp());

    /// <summary>
    /// Lets time pass. The clock stops at each timer until the stations that use it have done all that follows from
    /// it, so the outcome is the same on every run. Await one call before making the next.
    /// </summary>
    public async Task AdvanceAsync(TimeSpan duration)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(duration, TimeSpan.Zero);
        var end = GetTimestamp() + duration.Ticks;
        do
        {
            await SettleAsync().ConfigureAwait(false);
        }
        while (StepTowards(end));
    }

    /// <summary>A timer that no task awaits, and that is not set yet.</summary>
    internal ITimer CreateTimer(Action due) =>
        _timers.Create(_ => due(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);

    /// <summary>Moves to the next timer and fires it, or moves to the end and returns false.</summary>
    internal bool StepTowards(long end)
    {
        Volatile.Write(ref _elapsed, Math.Max(GetTimestamp(), Math.Min(_timers.NextDue, end)));
        var timer = _timers.TakeDue();
        timer?.Fire();
        return timer is not null || GetTimestamp() < end;
    }

    /// <summary>Lets time pass with no timer firing, as for a process that is stopped.</summary>
    internal void Skip(TimeSpan duration) => Volatile.Write(ref _elapsed, GetTimestamp() + duration.Ticks);

    internal void AddFollower(Func<Task> settle) => ImmutableInterlocked.Update(ref _followers, all => all.Add(settle));

    internal void RemoveFollower(Func<Task> settle) =>
        ImmutableInterlocked.Update(ref _followers, all => all.Remove(settle));

    private async Task SettleAsync()
    {
        foreach (var settle in _followers)
        {
            await settle().ConfigureAwait(false);
        }
    }
}
