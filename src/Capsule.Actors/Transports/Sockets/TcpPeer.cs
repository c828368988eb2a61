using System.Net.Sockets;

namespace Capsule.Actors.Transports.Sockets;

/// <summary>
/// One client of a listener, and the frames that wait for it while it is slower than another. It alone loses them:
/// when they are too many, or no longer wanted.
/// </summary>
internal sealed class TcpPeer(Socket socket, TransportContext context)
{
    public const int MostQueuedBytes = 256 << 10;

    private const int LongestPollMilliseconds = 50;

    private readonly Lock _gate = new();
    private readonly TcpWriter _writer = new(socket, context);
    private readonly Queue<(byte[] Bytes, Delivery Delivery)> _backlog = new();
    private int _queuedBytes;
    private bool _draining;
    private bool _isClosed;

    public bool HasRoom(bool routed)
    {
        lock (_gate)
        {
            return !_isClosed && (routed ? _queuedBytes < MostQueuedBytes / 2 : !_draining && _writer.HasRoom());
        }
    }

    public void Send(byte[] frame, Delivery delivery)
    {
        lock (_gate)
        {
            if (_isClosed || _queuedBytes + frame.Length > MostQueuedBytes)
            {
                context.CountDrop();
                return;
            }

            delivery.Hold();
            _backlog.Enqueue((frame, delivery));
            _queuedBytes += frame.Length;
            if (_draining)
            {
                return;
            }

            _draining = true;
        }

        _ = DrainAsync();
    }

    /// <summary>
    /// Says whether frames are still on their way. A client in whose socket an unwanted frame is stuck is cut off.
    /// </summary>
    public bool Poll()
    {
        lock (_gate)
        {
            if (!_writer.Poll())
            {
                _ = CloseAsync();
            }

            return _draining || !_writer.IsEmpty;
        }
    }

    public void Preempt()
    {
        lock (_gate)
        {
            _writer.Preempt();
            DropAll(keep: delivery => delivery.IsUrgent);
        }
    }

    public Task CloseAsync()
    {
        lock (_gate)
        {
            _isClosed = true;
            DropAll(keep: _ => false);
            return _writer.CloseAsync();
        }
    }

    // The kernel has no event for a peer's window that opens, so this looks again soon, and then less often.
    private async Task DrainAsync()
    {
        try
        {
            for (var wait = 1; WriteNext(out var hadRoom) is { } write;)
            {
                await write.ConfigureAwait(false);
                await Task.Delay(hadRoom ? 0 : wait).ConfigureAwait(false);
                wait = hadRoom ? 1 : Math.Min(wait + 1, LongestPollMilliseconds);
            }
        }
        catch (Exception cause) when (cause is SocketException or ObjectDisposedException)
        {
            await CloseAsync().ConfigureAwait(false);
        }
    }

    /// <summary>Writes the oldest frame that is still wanted, if there is room. Null when none is left.</summary>
    private Task? WriteNext(out bool hadRoom)
    {
        lock (_gate)
        {
            while (_backlog.TryPeek(out var oldest) && oldest.Delivery.IsUnwanted(context.Time.GetTimestamp()))
            {
                Drop(Dequeue().Delivery);
            }

            _draining = _backlog.Count > 0;
            hadRoom = _draining && _writer.HasRoom();
            if (!hadRoom)
            {
                return _draining ? Task.CompletedTask : null;
            }

            var (bytes, delivery) = Dequeue();
            var write = _writer.WriteAsync(bytes, delivery).AsTask();
            delivery.Release(left: false);
            return write;
        }
    }

    private void DropAll(Func<Delivery, bool> keep)
    {
        for (var count = _backlog.Count; count > 0; count--)
        {
            if (keep(_backlog.Peek().Delivery))
            {
                _backlog.Enqueue(_backlog.Dequeue());
            }
            else
            {
                Drop(Dequeue().Delivery);
            }
        }
    }

    private (byte[] Bytes, Delivery Delivery) Dequeue()
    {
        _queuedBytes -= _backlog.Peek().Bytes.Length;
        return _backlog.Dequeue();
    }

    private void Drop(Delivery delivery)
    {
        context.CountDrop();
        delivery.Release(left: false);
    }
}
