namespace Capsule.Actors.Transports.Serial;

/// <summary>
/// A few threads for opening and closing devices, which may block in a driver. They are not the thread pool's, so a
/// busy application delays no reconnection, and they end when there is nothing to do.
/// </summary>
internal static class DeviceWorkers
{
    private const int MostThreads = 4;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    // A port has one job here at a time, so the number of ports bounds it.
    private static readonly Queue<Action> Jobs = new();
    private static int _threads;
    private static int _idle;

    /// <summary>What awaits the task goes on upon the worker's thread, so it must be brief.</summary>
    public static Task Run(Action job)
    {
        var done = new TaskCompletionSource();
        lock (Jobs)
        {
            Jobs.Enqueue(() => Complete(job, done));
            Monitor.Pulse(Jobs);
            if (Jobs.Count > _idle && _threads < MostThreads)
            {
                new Thread(Work) { Name = "capsule-open", IsBackground = true }.UnsafeStart();
                _threads++;
            }
        }

        return done.Task;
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

    private static void Work()
    {
        while (Take() is { } job)
        {
            job();
        }
    }

    private static Action? Take()
    {
        lock (Jobs)
        {
            _idle++;
            while (Jobs.Count == 0 && Monitor.Wait(Jobs, Patience))
            {
            }

            _idle--;
            _threads -= Jobs.TryDequeue(out var job) ? 0 : 1;
            return job;
        }
    }
}
