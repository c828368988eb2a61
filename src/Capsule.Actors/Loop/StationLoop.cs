using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Loop;

/// <summary>
/// One thread that waits for devices and timers and runs actors' mailboxes. A byte goes from the kernel through
/// port, decoder, router and encoder back to the kernel without waking a second thread, which is where the time went.
/// </summary>
internal sealed class StationLoop : IDisposable
{
    // So much work, and then the devices get a turn even if actors keep each other busy.
    private const int WorkPerTurn = 256;

    private static readonly Lazy<StationLoop> SharedLoop = new(() => new StationLoop("capsule-shared"));

    [ThreadStatic]
    private static StationLoop? _current;

    // Each holds a mailbox at most once, so the number of actors bounds them.
    private readonly Queue<IThreadPoolWorkItem> _own = new();
    private readonly ConcurrentQueue<IThreadPoolWorkItem> _foreign = new();
    private readonly ConcurrentQueue<Action> _whenIdle = new();
    private readonly Queue<IThreadPoolWorkItem> _beforeSleep = new();
    private readonly IWaiter _waiter;
    private readonly TimerQueue _timers;
    private int _sleeping;
    private volatile bool _stopping;

    public StationLoop(string name, bool watchesFiles = true)
    {
        _waiter = watchesFiles && OperatingSystem.IsLinux() ? new Epoll() : new PlainWaiter();
        _timers = new TimerQueue(TimeProvider.System, Wake);
        Time = new LoopClock(_timers);
        new Thread(Run) { Name = name, IsBackground = true }.UnsafeStart();
    }

    /// <summary>Something that ran here threw. The loop goes on.</summary>
    public event Action<Exception>? Faulted;

    /// <summary>For transports that are used outside a station.</summary>
    public static StationLoop Shared => SharedLoop.Value;

    /// <summary>The loop whose thread this is, if any.</summary>
    public static StationLoop? Current => _current;

    public bool IsCurrent => _current == this;

    /// <summary>The system's clock, with timers that fire here and so never wait for a starved thread pool.</summary>
    public TimeProvider Time { get; }

    public FileWatch Watch(int fd, IFileListener listener) =>
        _waiter is Epoll epoll ? epoll.Watch(fd, listener) : throw new PlatformNotSupportedException();

    public void Post(Action work) => Post(new ActionItem(work));

    public void Post(IThreadPoolWorkItem work)
    {
        if (IsCurrent)
        {
            _own.Enqueue(work);
            return;
        }

        _foreign.Enqueue(work);
        Wake();
    }

    /// <summary>Runs work at the end of this round, so that another thread is woken once for a whole batch.</summary>
    public void BeforeSleep(IThreadPoolWorkItem work)
    {
        Debug.Assert(IsCurrent, "Only the loop's own work has a round to end.");
        _beforeSleep.Enqueue(work);
    }

    /// <summary>Awaiting this goes on <b>on the loop's thread</b>, once no actor there has a message left.</summary>
    public IdleAwaitable Idle() => new(this);

    /// <summary>Ends the thread when its work has run out.</summary>
    public void Dispose()
    {
        _stopping = true;
        _waiter.Wake();
    }

    private bool HasWork => _own.Count > 0 || !_foreign.IsEmpty;

    private void Wake()
    {
        if (!IsCurrent && Interlocked.Exchange(ref _sleeping, 0) == 1)
        {
            _waiter.Wake();
        }
    }

    private void Run()
    {
        _current = this;
        while (!_stopping || HasWork || !_whenIdle.IsEmpty)
        {
            try
            {
                Turn();
            }
            catch (Exception exception)
            {
                Faulted?.Invoke(exception);
            }
        }

        _waiter.Dispose();
    }

    private void Turn()
    {
        // Each device's bytes are followed to the end while they are in the cache.
        while (_waiter.DeliverNext())
        {
            RunWork();
        }

        while (_timers.TakeDue() is { } timer)
        {
            timer.Fire();
        }

        RunWork();
        for (var i = 0; i < WorkPerTurn && !HasWork && _whenIdle.TryDequeue(out var resume); i++)
        {
            resume();
            RunWork();
        }

        while (_beforeSleep.TryDequeue(out var work))
        {
            work.Execute();
        }

        // Announced before looking, so that work which arrives in between finds us asleep and wakes us.
        Interlocked.Exchange(ref _sleeping, 1);
        _waiter.Wait(HasWork || !_whenIdle.IsEmpty || _stopping ? 0 : _timers.MillisecondsToNext());
        Volatile.Write(ref _sleeping, 0);
    }

    private void RunWork()
    {
        for (var i = 0; i < WorkPerTurn && _foreign.TryDequeue(out var work); i++)
        {
            _own.Enqueue(work);
        }

        for (var i = 0; i < WorkPerTurn && _own.TryDequeue(out var work); i++)
        {
            work.Execute();
        }
    }

    public readonly struct IdleAwaitable(StationLoop loop) : INotifyCompletion
    {
        public bool IsCompleted => loop._stopping;

        public IdleAwaitable GetAwaiter() => this;

        public void OnCompleted(Action continuation)
        {
            loop._whenIdle.Enqueue(continuation);
            loop.Wake();
        }

        public void GetResult() => ObjectDisposedException.ThrowIf(loop._stopping, loop);
    }

    private sealed class ActionItem(Action action) : IThreadPoolWorkItem
    {
        public void Execute() => action();
    }

    private sealed class LoopClock(TimerQueue timers) : TimeProvider
    {
        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period) =>
            timers.Create(callback, state, dueTime, period);
    }
}
