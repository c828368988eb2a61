namespace Capsule.Actors.Loop;

/// <summary>Runs one piece of work at a time for a caller that waits, unless the work turns out to block.</summary>
internal sealed class TurnThread
{
    // Long at first, so that a contended lock on a busy machine is not taken for blocking.
    private const int FirstLookMs = 100, LaterLookMs = 1;

    private readonly object _gate = new();
    private readonly Thread _thread;
    private Action? _work;
    private Action? _last;
    private volatile bool _isWorking;

    public TurnThread() => (_thread = new Thread(Run) { Name = "capsule-turns", IsBackground = true }).UnsafeStart();

    /// <summary>False if the work has blocked. It still runs, and this thread can then only be ended.</summary>
    public bool TryRun(Action work, bool expectsBlocking)
    {
        var look = expectsBlocking ? LaterLookMs : FirstLookMs;
        lock (_gate)
        {
            _work = work;
            Monitor.PulseAll(_gate);

            // Looks are counted rather than timed, so a pause in a debugger is one look.
            for (var (looks, waiting) = (0, 0); _work is not null; looks++)
            {
                if (waiting == 2 || looks * look > Lockstep.StuckAfter.TotalMilliseconds)
                {
                    return false;
                }

                Monitor.Wait(_gate, look);
                waiting = _isWorking && _thread.ThreadState.HasFlag(ThreadState.WaitSleepJoin) ? waiting + 1 : 0;
            }

            return true;
        }
    }

    /// <summary>Ends the thread once its work has, with a last action.</summary>
    public void End(Action? then)
    {
        lock (_gate)
        {
            _last = then ?? (static () => { });
            Monitor.PulseAll(_gate);
        }
    }

    private void Run()
    {
        while (Next() is { } work)
        {
            _isWorking = true;
            work();
            _isWorking = false;
            lock (_gate)
            {
                _work = null;
                Monitor.PulseAll(_gate);
            }
        }

        _last!();
    }

    private Action? Next()
    {
        lock (_gate)
        {
            while (_work is null && _last is null)
            {
                Monitor.Wait(_gate);
            }

            return _work;
        }
    }
}
