using System.Runtime.CompilerServices;

namespace Capsule.Actors.Loop;

/// <summary>
/// Under a virtual clock, gives the user's code its turns in the station's own queue. The station's thread waits while
/// a turn runs, so only one thing happens at a time, in an order that no load can change.
/// </summary>
/// <remarks>Turns run on a second thread, so that code which blocks on the station can be left behind.</remarks>
internal sealed class Lockstep(StationLoop loop) : IDisposable
{
    /// <summary>So long in real time, and then the clock goes on without a turn that blocks.</summary>
    public static readonly TimeSpan StuckAfter = TimeSpan.FromSeconds(5);

    private const int WaitsKept = 16;

    // Whose turn began the code that runs now. It follows that code across awaits.
    private static readonly AsyncLocal<object?> Owner = new();
    private static readonly ConditionalWeakTable<object, Queue<Func<bool>>> Waits = [];

    private readonly List<BlockedTurn> _blocked = [];
    private TurnThread? _thread;
    private bool _hasBlocked;
    private bool _isDisposed;
    private long _turns;

    public StationLoop Loop => loop;

    /// <summary>Whether every actor of the system takes its turns here, and not only the handlers.</summary>
    public bool HasAllActors { get; init; }

    public long Turns => Volatile.Read(ref _turns);

    /// <summary>The turns that the clock has gone on without, as of the last settling.</summary>
    public IReadOnlyList<object> Stuck { get; private set; } = [];

    /// <summary>Is told of a request from outside any turn: what it is, its task, and a way to fail it.</summary>
    public Action<string, Task, Action<Exception>>? OnOutsideRequest { get; set; }

    /// <summary>Notes that the code of the current turn may be waiting for something that the clock can end.</summary>
    public static void NoteWait(Func<bool> isPending)
    {
        if (Owner.Value is { } owner && Waits.GetOrCreateValue(owner) is var waits)
        {
            lock (waits)
            {
                waits.Enqueue(isPending);
                _ = waits.Count > WaitsKept && waits.TryDequeue(out _);
            }
        }
    }

    public static bool WaitsForClock(object owner)
    {
        var waits = Waits.GetOrCreateValue(owner);
        lock (waits)
        {
            return waits.Any(isPending => isPending());
        }
    }

    public void Post(IThreadPoolWorkItem work) => Post(work, work.Execute);

    public void Post(object owner, Action work) => loop.Post(() => Run(owner, work));

    /// <summary>
    /// A request's task, made to complete in a turn. What awaits it then goes on in that turn, and not on the thread
    /// pool, where the clock could not see it.
    /// </summary>
    public Task<T> Follow<T>(Task<T> request, string what)
    {
        var owner = Owner.Value;
        if (owner is null && OnOutsideRequest is null)
        {
            return request;
        }

        var followed = new TaskCompletionSource<T>(
            owner is null ? TaskCreationOptions.RunContinuationsAsynchronously : TaskCreationOptions.None);
        Action complete = () => followed.TrySetFromTask(request);
        _ = request.ContinueWith(
            _ => (owner is null ? complete : () => Post(owner, complete))(),
            CancellationToken.None,
            TaskContinuationOptions.None,
            InlineScheduler.Instance);
        NoteWait(() => !followed.Task.IsCompleted);
        (owner is null ? OnOutsideRequest : null)?.Invoke(what, followed.Task, e => followed.TrySetException(e));
        return followed.Task;
    }

    /// <summary>Completes when neither the station nor any turn has work left.</summary>
    public async Task SettleAsync()
    {
        while (true)
        {
            var idle = new TaskCompletionSource<BlockedTurn[]>(TaskCreationOptions.RunContinuationsAsynchronously);
            loop.Idle().OnCompleted(() => idle.SetResult([.. _blocked]));
            var blocked = await idle.Task.ConfigureAwait(false);
            if (Array.Find(blocked, turn => !turn.IsStuck) is not { } awaited)
            {
                Stuck = Array.ConvertAll(blocked, turn => turn.Owner);
                return;
            }

            await awaited.Ended.Task.WaitAsync(StuckAfter).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            awaited.IsStuck = !awaited.Ended.Task.IsCompleted;
        }
    }

    public void Dispose() => loop.Post(() =>
    {
        _isDisposed = true;
        Retire(then: null);
    });

    private void Run(object owner, Action work)
    {
        _turns++;
        var ended = (_thread ??= new TurnThread()).TryRun(
            () =>
            {
                Owner.Value = owner;
                try
                {
                    work();
                }
                catch (Exception error)
                {
                    loop.Post(() => System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(error));
                }
            },
            expectsBlocking: _hasBlocked);
        if (!ended)
        {
            var turn = new BlockedTurn(owner);
            _hasBlocked = true;
            _blocked.Add(turn);
            Retire(() => loop.Post(() =>
            {
                _blocked.Remove(turn);
                turn.Ended.SetResult();
            }));
        }
        else if (_isDisposed)
        {
            Retire(then: null);
        }
    }

    private void Retire(Action? then)
    {
        _thread?.End(then);
        _thread = null;
    }

    private sealed class BlockedTurn(object owner)
    {
        public object Owner => owner;

        public TaskCompletionSource Ended { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public bool IsStuck { get; set; }
    }

    // A continuation reaches its scheduler on the completing thread, even where it may not run inline.
    private sealed class InlineScheduler : TaskScheduler
    {
        public static InlineScheduler Instance { get; } = new();

        protected override void QueueTask(Task task) => TryExecuteTask(task);

        protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) => false;

        protected override IEnumerable<Task> GetScheduledTasks() => [];
    }
}
