namespace Capsule.Actors.Transports.Serial;

/// <summary>
/// Threads for opening and closing devices, which may block in a driver. They are not the thread pool's, so a busy
/// application delays no reconnection. While jobs wait, more are added, so a hung driver holds up only its own port.
/// They end when there is nothing to do.
/// </summary>
internal static class DeviceWorkers
{
    // Beyond these few, threads are added slowly: a thousand ports that open at once must not get one each.
    private const int EagerThreads = 4;
    private static readonly TimeSpan GrowthPause = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    // A port has few jobs here at a time, so the number of ports bounds both the queue and the threads.
    private static readonly Queue<Action> Jobs = new();
    private static int _threads;
    private static int _idle;
    private static bool _isGrowing;

    /// <summary>What awaits the task goes on upon the worker's thread, so it must be brief.</summary>
    public static Task Run(Action job)
    {
        var done = new TaskCompletionSource();
        lock (Jobs)
        {
            Jobs.Enqueue(() => Complete(job, done));
            Monitor.Pulse(Jobs);
            GrowIfJobsWait();
        }

        return done.Task;
    }

    private static void GrowIfJobsWait()
    {
        if (Jobs.Count > _idle && !_isGrowing)
        {
            var pause = _threads < EagerThreads ? TimeSpan.Zero : GrowthPause;
            new Thread(() => Work(pause)) { Name = "capsule-open", IsBackground = true }.UnsafeStart();
            (_threads, _isGrowing) = (_threads + 1, true);
        }
    }

    private static void Complete(Action job, TaskCompletionSource done)
    {
        try
        {
            job();
        }
        catch (Exception exception)
        {
            done.SetException(exception);
            return;
        }

        done.SetResult();
    }

    private static void Work(TimeSpan pause)
    {
        Thread.Sleep(pause);
        for (var job = Take(isNew: true); job is not null; job = Take(isNew: false))
        {
            job();
        }
    }

    private static Action? Take(bool isNew)
    {
        lock (Jobs)
        {
            _isGrowing &= !isNew;
            _idle++;
            while (Jobs.Count == 0 && _idle <= EagerThreads && Monitor.Wait(Jobs, Patience))
            {
            }

            _idle--;
            _threads -= Jobs.TryDequeue(out var job) ? 0 : 1;
            GrowIfJobsWait();
            return job;
        }
    }
}
