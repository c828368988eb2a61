using Capsule.Actors.Loop;

namespace Capsule.Actors.Transports.Serial;

/// <summary>
/// Moves a file's bytes on the loop's thread: one read for each readiness, a write tried at once, and no allocation.
/// A write completes when at most <paramref name="shallow"/> bytes wait in the kernel.
/// </summary>
internal sealed class FileTransport(StationLoop loop, Func<OpenFile> open, int shallow, UnsentFrames? unsent = null)
    : ITrackingTransport, IFileListener, IBufferedTransport
{
    private const uint FIONREAD = 0x541B;
    private const int LongestPollMilliseconds = 16;

    // Only opening and disposing come from other threads. Nothing is completed under the lock.
    private readonly Lock _gate = new();
    private readonly Pending<TransportRead> _read = new();
    private readonly Pending<bool> _write = new();
    private OpenFile? _file;
    private FileWatch? _watch;
    private ITimer? _poll;
    private Task _opening = Task.CompletedTask;
    private Task? _closing;
    private bool _disposed;

    private Memory<byte> _buffer;
    private bool _reading;
    private bool _listening;

    private ReadOnlyMemory<byte> _unwritten;
    private bool _writing;
    private int _mostUnsent;
    private int _pollMilliseconds;

    public bool HadInputAtOpening { get; private set; }

    /// <summary>Plays the device on a pseudo-terminal. Disposing the transport disposes the terminal.</summary>
    public static FileTransport DeviceEnd(PseudoTerminal terminal, StationLoop loop) =>
        new(loop, () => new OpenFile(terminal.Path, terminal.Descriptor, _ => terminal.Dispose()), int.MaxValue);

    public bool IsTracking => unsent is not null;

    public ValueTask OpenAsync(CancellationToken cancellationToken) =>
        new((_opening = DeviceWorkers.Run(Open)).WaitAsync(cancellationToken));

    public ValueTask<TransportRead> ReadAsync(Memory<byte> buffer)
    {
        lock (_gate)
        {
            if (_file is null)
            {
                return ValueTask.FromException<TransportRead>(DeviceErrors.Closed());
            }

            if (!_listening)
            {
                Listen(true);
            }

            (_buffer, _reading) = (buffer, true);
            return new(_read, _read.Begin());
        }
    }

    public ValueTask WriteAsync(ReadOnlyMemory<byte> frame) => WriteAsync(frame, delivery: null);

    public ValueTask WriteAsync(ReadOnlyMemory<byte> frame, Delivery? delivery)
    {
        lock (_gate)
        {
            if (delivery is not null && _file is not null)
            {
                unsent!.Add(delivery, frame.Length);
            }

            (_unwritten, _pollMilliseconds) = (frame, 1);
            _writing = !TryFinishWrite(out var failure);
            return _writing ? new(_write, _write.Begin())
                : failure is null ? default
                : ValueTask.FromException(failure);
        }
    }

    public bool Poll()
    {
        lock (_gate)
        {
            return Settle() is { } stuck ? throw stuck : !unsent!.IsEmpty;
        }
    }

    public void Preempt()
    {
        lock (_gate)
        {
            unsent!.Preempt();
        }
    }

    public ValueTask DisposeAsync()
    {
        bool reading, writing;
        lock (_gate)
        {
            var (file, isStuck) = (_file, Settle() is not null);
            unsent?.Discard();
            (reading, writing) = (_reading, _writing);
            (_disposed, _file, _reading, _writing) = (true, null, false, false);
            _watch?.Dispose();
            _poll?.Dispose();

            // An opening that is under way closes what it gets, and the device is free only then.
            _closing ??= file is null
                ? _opening.ContinueWith(
                    _ => { }, default, TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default)
                : DeviceWorkers.Run(() => file.Close(writing || isStuck));
        }

        if (reading)
        {
            _read.Complete(default, DeviceErrors.Closed());
        }

        if (writing)
        {
            _write.Complete(default, DeviceErrors.Closed());
        }

        return new(_closing);
    }

    void IFileListener.OnReady(bool readable, bool writable, bool hungUp)
    {
        // What is read may answer the frame being written, so the write ends first.
        if (writable || hungUp || _writing)
        {
            ContinueWrite(hungUp);
        }

        if (readable || hungUp)
        {
            Read(hungUp);
        }
    }

    private void Open()
    {
        var file = Volatile.Read(ref _disposed) ? throw DeviceErrors.Closed() : open();
        HadInputAtOpening = Libc.ioctl(file.Descriptor, FIONREAD, out var waiting) == 0 && waiting > 0;
        lock (_gate)
        {
            if (!_disposed)
            {
                (_file, _watch) = (file, loop.Watch(file.Descriptor, this));
                return;
            }
        }

        file.Close(false);
        throw DeviceErrors.Closed();
    }

    private void Listen(bool listening) => _watch!.Want(_listening = listening, write: _writing && !_unwritten.IsEmpty);

    private void Read(bool hungUp)
    {
        int count;
        Exception? failure = null;
        lock (_gate)
        {
            // Interest outlives a read, because the next is usually asked for before the loop sleeps again.
            if (!_reading || _file is null)
            {
                Listen(false);
                return;
            }

            count = (int)Libc.read(_file.Descriptor, _buffer.Span, _buffer.Length);
            if (count <= 0)
            {
                var errno = count < 0 ? Libc.Errno : Libc.EIO;
                if (errno is Libc.EAGAIN or Libc.EINTR && !hungUp)
                {
                    _file.Monitor?.OnStolenRead();
                    return;
                }

                failure = DeviceErrors.Failed(_file.Name, hungUp ? Libc.EIO : errno);
                Listen(false);
            }

            _file.Monitor?.OnRead(Math.Max(count, 0));
            (_buffer, _reading) = (default, false);
        }

        _read.Complete(new TransportRead(count), failure);
    }

    private void ContinueWrite(bool hungUp)
    {
        Exception? failure;
        lock (_gate)
        {
            if (!_writing || !((failure = Settle()) is not null || TryFinishWrite(out failure) || hungUp))
            {
                return;
            }

            failure ??= hungUp ? DeviceErrors.Gone(_file!.Name) : null;
            _writing = false;
            Listen(_listening);
        }

        _write.Complete(true, failure);
    }

    /// <summary>Notes which frames have left. Gives the failure if an unwanted one is stuck.</summary>
    private IOException? Settle()
    {
        if (unsent is not { IsEmpty: false } || _file is null || Libc.Unsent(_file.Descriptor) is not { } queued)
        {
            return null;
        }

        unsent.Settle(queued + _unwritten.Length);
        return unsent.IsStuck ? DeviceErrors.Stuck(_file.Name) : null;
    }

    /// <summary>
    /// True when the write is over, for better or worse. Otherwise it has arranged to be called again.
    /// </summary>
    private bool TryFinishWrite(out Exception? failure)
    {
        failure = _file is null ? DeviceErrors.Closed() : null;
        if (_file is not null && !_unwritten.IsEmpty)
        {
            var count = (int)Libc.write(_file.Descriptor, _unwritten.Span, _unwritten.Length);
            failure = count < 0 && Libc.Errno is not (Libc.EAGAIN or Libc.EINTR)
                ? DeviceErrors.Failed(_file.Name, Libc.Errno)
                : null;
            (_unwritten, _writing) = (_unwritten[Math.Max(count, 0)..], failure is null);
            _mostUnsent += Math.Max(count, 0);
            Listen(_listening);
        }

        return failure is not null || (_unwritten.IsEmpty && IsShallowOrPoll(_file!));
    }

    // The kernel is asked only when enough was written to fill the queue. It has no event for a shallow queue, and
    // USB devices run far faster than their baud rate says, so this looks again soon and then less often.
    private bool IsShallowOrPoll(OpenFile file)
    {
        if (_mostUnsent <= shallow || (_mostUnsent = Libc.Unsent(file.Descriptor) ?? 0) <= shallow)
        {
            return true;
        }

        var never = Timeout.InfiniteTimeSpan;
        _poll ??= loop.Time.CreateTimer(_ => ContinueWrite(hungUp: false), null, never, never);
        _poll.Change(TimeSpan.FromMilliseconds(_pollMilliseconds), never);
        _pollMilliseconds = Math.Min(_pollMilliseconds + 1, LongestPollMilliseconds);
        return false;
    }
}
