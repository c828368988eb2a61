using System.Runtime.CompilerServices;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Loop;

/// <summary>
/// What async code on a loop waits on: a change, or a moment. Waiters go on on the loop, never on the pool, so a
/// virtual clock sees them. Each must look again at what it waits for.
/// </summary>
internal sealed class LoopSignal : IDisposable
{
    private readonly List<Action> _waiters = [];
    private readonly StationLoop _loop;
    private readonly Deadline _deadline;
    private long _earliest = long.MaxValue;

    public LoopSignal(StationLoop loop, TimeProvider clock) =>
        (_loop, _deadline) = (loop, new Deadline(clock, () => loop.Post(OnTimerElapsed)));

    /// <summary>Any thread may call this.</summary>
    public void Raise() => _loop.Post(WakeAll);

    public Waiting Until(long timestamp = long.MaxValue)
    {
        _deadline.SetAt(_earliest = Math.Min(_earliest, timestamp));
        return new Waiting(this);
    }

    public void Dispose() => _loop.Post(() =>
    {
        WakeAll();
        _deadline.Dispose();
    });

    private void OnTimerElapsed()
    {
        if (_deadline.HasPassed())
        {
            WakeAll();
        }
    }

    private void WakeAll()
    {
        Action[] waiters = [.. _waiters];
        _waiters.Clear();
        _deadline.Clear();
        _earliest = long.MaxValue;
        Array.ForEach(waiters, resume => resume());
    }

    public readonly struct Waiting(LoopSignal signal) : INotifyCompletion
    {
        public bool IsCompleted => false;

        public Waiting GetAwaiter() => this;

        public void OnCompleted(Action continuation) => signal._waiters.Add(continuation);

        public void GetResult()
        {
        }
    }
}
