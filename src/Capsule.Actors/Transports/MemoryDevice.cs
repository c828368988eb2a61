using System.Threading.Tasks.Sources;
using Capsule.Actors.Loop;

namespace Capsule.Actors.Transports;

/// <summary>A device that exists only in memory. Give it to a port, and play the firmware from any thread.</summary>
public sealed class MemoryDevice : ITransportFactory
{
    /// <summary>How many bytes may wait for the port to read them.</summary>
    public const int Capacity = 16 * 1024 * 1024;

    private readonly Lock _gate = new();
    private Connection? _connection;
    private bool _isPluggedIn = true;

    /// <summary>
    /// Raised on the station's thread for each frame that the port writes, with its preamble and checksum.
    /// </summary>
    public event Action<byte[]>? Written;

    /// <inheritdoc/>
    public string Description => "a device in memory";

    /// <summary>Whether a port has it open.</summary>
    public bool IsOpen => Volatile.Read(ref _connection) is not null;

    /// <summary>
    /// Sends bytes to the port. As on a wire, they are lost if nobody has it open; the result says so.
    /// </summary>
    /// <exception cref="InvalidOperationException">More than <see cref="Capacity"/> bytes would wait.</exception>
    public bool EmitBytes(ReadOnlySpan<byte> bytes) => Volatile.Read(ref _connection)?.Add(bytes) ?? false;

    /// <summary>
    /// Pulls the cable. The port reads what had been emitted, goes down, and cannot open until <see cref="PlugIn"/>.
    /// </summary>
    public void Unplug()
    {
        Connection? connection;
        lock (_gate)
        {
            (connection, _connection, _isPluggedIn) = (_connection, null, false);
        }

        connection?.End(new IOException("the device was unplugged"), discard: false);
    }

    /// <summary>Lets the port's next attempt succeed.</summary>
    public void PlugIn()
    {
        lock (_gate)
        {
            _isPluggedIn = true;
        }
    }

    /// <inheritdoc/>
    public ITransport Create(TransportContext context) => new Connection(this);

    private sealed class Connection(MemoryDevice device)
        : ITransport, IAlignedTransport, IValueTaskSource<TransportRead>
    {
        private readonly Queue<ReadOnlyMemory<byte>> _waiting = new();
        private ManualResetValueTaskSourceCore<TransportRead> _read;
        private ReadOnlyMemory<byte> _current;
        private Memory<byte>? _reader;
        private StationLoop? _readersLoop;
        private Exception? _end;
        private int _waitingBytes;

        public ValueTask OpenAsync(CancellationToken cancellationToken)
        {
            lock (device._gate)
            {
                var fault = _end
                    ?? (!device._isPluggedIn ? new IOException("the device is not plugged in")
                    : device._connection is not null ? new IOException("the device is in use by another port")
                    : null);
                device._connection = fault is null ? this : device._connection;
                return fault is null ? ValueTask.CompletedTask : ValueTask.FromException(fault);
            }
        }

        public ValueTask<TransportRead> ReadAsync(Memory<byte> buffer)
        {
            lock (device._gate)
            {
                if (_waitingBytes > 0 || _end is not null)
                {
                    return _waitingBytes > 0 ? new(Take(buffer)) : ValueTask.FromException<TransportRead>(_end!);
                }

                _read.Reset();
                (_reader, _readersLoop) = (buffer, StationLoop.Current);
                return new(this, _read.Version);
            }
        }

        public ValueTask WriteAsync(ReadOnlyMemory<byte> frame)
        {
            if (Volatile.Read(ref _end) is { } end)
            {
                return ValueTask.FromException(end);
            }

            using var call = new UserCallback("a handler of MemoryDevice.Written");
            device.Written?.Invoke(frame.ToArray());
            return ValueTask.CompletedTask;
        }

        public ValueTask DisposeAsync()
        {
            lock (device._gate)
            {
                device._connection = device._connection == this ? null : device._connection;
            }

            End(new IOException("the port was closed"), discard: true);
            return ValueTask.CompletedTask;
        }

        public bool Add(ReadOnlySpan<byte> bytes)
        {
            TransportRead read;
            lock (device._gate)
            {
                if (_end is not null || bytes.IsEmpty)
                {
                    return _end is null;
                }

                if (bytes.Length > Capacity - _waitingBytes)
                {
                    throw new InvalidOperationException(
                        $"At most {Capacity} bytes can wait for the port; emit them in parts.");
                }

                _waiting.Enqueue(bytes.ToArray());
                _waitingBytes += bytes.Length;
                if (_reader is not { } buffer)
                {
                    return true;
                }

                (read, _reader) = (Take(buffer), null);
            }

            EndRead(() => _read.SetResult(read));
            return true;
        }

        public void End(Exception reason, bool discard)
        {
            bool wasReading;
            lock (device._gate)
            {
                (wasReading, _reader, _end) = (_reader is not null, null, _end ?? reason);
                _waitingBytes = discard ? 0 : _waitingBytes;
            }

            if (wasReading)
            {
                EndRead(() => _read.SetException(reason));
            }
        }

        public TransportRead GetResult(short token) => _read.GetResult(token);

        public ValueTaskSourceStatus GetStatus(short token) => _read.GetStatus(token);

        public void OnCompleted(
            Action<object?> continuation, object? state, short token, ValueTaskSourceOnCompletedFlags flags) =>
            _read.OnCompleted(continuation, state, token, flags);

        // A read that ends before its reader has begun to wait goes on in the pool, unseen by a virtual clock.
        private void EndRead(Action end)
        {
            if (_readersLoop is { IsCurrent: false } loop)
            {
                loop.Post(end);
            }
            else
            {
                end();
            }
        }

        // Each emission is a read of its own, so a test decides where reads split.
        private TransportRead Take(Memory<byte> buffer)
        {
            _current = _current.IsEmpty ? _waiting.Dequeue() : _current;
            var count = Math.Min(buffer.Length, _current.Length);
            _current[..count].CopyTo(buffer);
            _current = _current[count..];
            _waitingBytes -= count;
            return new TransportRead(count);
        }
    }
}
