using System.IO.Ports;

namespace Capsule.Actors.Transports.Serial;

/// <summary>A serial device through <see cref="SerialPort.BaseStream"/>, where there is no epoll.</summary>
internal sealed class StreamTransport(Func<SerialPort> open, int shallow, UnsentFrames unsent) : ITrackingTransport
{
    // After one failure the stream hangs on every call, so the first failure ends all that is pending or comes later.
    private readonly TaskCompletionSource<IOException> _ended = new();
    private readonly Lock _gate = new();
    private (SerialPort Port, Stream Stream)? _open;
    private Task _opening = Task.CompletedTask;
    private Task? _closing;
    private volatile bool _writing;
    private volatile int _unwritten;

    public ValueTask OpenAsync(CancellationToken cancellationToken) =>
        new((_opening = DeviceWorkers.Run(Open)).WaitAsync(cancellationToken));

    public async ValueTask<TransportRead> ReadAsync(Memory<byte> buffer) => new(await Guard(async (port, stream) =>
        await stream.ReadAsync(buffer).ConfigureAwait(false) is > 0 and var count
            ? count
            : throw new EndOfStreamException()).ConfigureAwait(false));

    public async ValueTask WriteAsync(ReadOnlyMemory<byte> frame) => await Guard(async (port, stream) =>
    {
        (_writing, _unwritten) = (true, frame.Length);
        await stream.WriteAsync(frame).ConfigureAwait(false);
        _unwritten = 0;
        while (port.BytesToWrite > shallow)
        {
            await Task.Delay(1).ConfigureAwait(false);
        }

        _writing = false;
        return frame.Length;
    }).ConfigureAwait(false);

    public ValueTask WriteAsync(ReadOnlyMemory<byte> frame, Delivery delivery)
    {
        if (!_ended.Task.IsCompleted)
        {
            unsent.Add(delivery, frame.Length);
        }

        return WriteAsync(frame);
    }

    public bool Poll() => Settle() is { } stuck ? throw stuck : !unsent.IsEmpty;

    public void Preempt() => unsent.Preempt();

    public ValueTask DisposeAsync()
    {
        Settle();
        unsent.Discard();
        _ended.TrySetResult(DeviceErrors.Closed());
        lock (_gate)
        {
            return new(
                _closing ??= _opening.ContinueWith(_ => DeviceWorkers.Run(Close), TaskScheduler.Default).Unwrap());
        }
    }

    private void Open()
    {
        var port = _ended.Task.IsCompleted ? throw DeviceErrors.Closed() : open();
        _open = (port, port.BaseStream);
    }

    /// <summary>Notes which frames have left. Gives the failure if an unwanted one is stuck.</summary>
    private IOException? Settle()
    {
        if (unsent.IsEmpty || _ended.Task.IsCompleted || _open is not var (port, _))
        {
            return null;
        }

        Quietly(() => unsent.Settle(_unwritten + port.BytesToWrite));
        return unsent.IsStuck ? DeviceErrors.Stuck(port.PortName) : null;
    }

    private async Task<int> Guard(Func<SerialPort, Stream, Task<int>> operation)
    {
        if (!_ended.Task.IsCompleted && _open is var (port, stream))
        {
            var work = operation(port, stream);
            await Task.WhenAny(work, _ended.Task).ConfigureAwait(false);
            if (work.IsCompletedSuccessfully)
            {
                return await work.ConfigureAwait(false);
            }

            _ended.TrySetResult(DeviceErrors.Gone(port.PortName, work.Exception?.InnerException));
        }

        throw _ended.Task.IsCompleted ? await _ended.Task.ConfigureAwait(false) : DeviceErrors.Closed();
    }

    // The stream goes first: SerialPort.Dispose would wait for a blocked write for ever.
    private void Close()
    {
        if (_open is var (port, stream))
        {
            Quietly(() =>
            {
                if (_writing || port.BytesToWrite > 0)
                {
                    port.DiscardOutBuffer();
                }
            });
            Quietly(stream.Dispose);
            Quietly(port.Dispose);
        }
    }

    private static void Quietly(Action step)
    {
        try
        {
            step();
        }
        catch (Exception cause) when (cause is IOException or InvalidOperationException or UnauthorizedAccessException)
        {
            // The device is gone, which is as closed as it gets.
        }
    }
}
