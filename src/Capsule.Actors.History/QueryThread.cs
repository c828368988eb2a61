namespace Capsule.Actors.History;

/// <summary>
/// Runs queries in turn on one thread, which ends when none has come for a while. It is not the pool's, because sockets
/// are served there and a query may wait for a disk.
/// </summary>
/// <remarks>With a new thread for each query, answers outlive their use, and fragment the old generation.</remarks>
internal sealed class QueryThread(TimeSpan endsAfter)
{
    // The caller bounds it.
    private readonly Queue<Action> _waiting = new();
    private bool _isRunning;

    public Task<T> Run<T>(Func<T> query)
    {
        var answer = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (_waiting)
        {
            if (!_isRunning)
            {
                new Thread(Work) { Name = "capsule-query", IsBackground = true }.UnsafeStart();
                _isRunning = true;
            }

            _waiting.Enqueue(() => Answer(query, answer));
            Monitor.Pulse(_waiting);
        }

        return answer.Task;
    }

    private static void Answer<T>(Func<T> query, TaskCompletionSource<T> answer)
    {
        try
        {
            answer.SetResult(query());
        }
        catch (Exception fault)
        {
            answer.SetException(fault);
        }
    }

    private void Work()
    {
        while (RunNext())
        {
        }
    }

    // A method of its own, so that no query, and with it no answer, is held while the thread waits for the next.
    private bool RunNext()
    {
        Action? next;
        lock (_waiting)
        {
            if (_waiting.Count == 0)
            {
                Monitor.Wait(_waiting, endsAfter);
            }

            _isRunning = _waiting.TryDequeue(out next);
        }

        next?.Invoke();
        return next is not null;
    }
}
