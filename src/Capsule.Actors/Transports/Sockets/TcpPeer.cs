using System.Buffers;
using System.Net.Sockets;

namespace Capsule.Actors.Transports.Sockets;

/// <summary>
/// What waits to go to one client of a listener. When that is too much, it loses whole frames, and only it.
/// </summary>
internal sealed class TcpPeer(Socket socket, Action countDrop)
{
    public const int MostQueuedBytes = 256 << 10;

    private readonly Lock _gate = new();
    private ArrayBufferWriter<byte> _queued = new();
    private ArrayBufferWriter<byte> _leaving = new();
    private int _queuedFrames;
    private volatile bool _sending;
    private Task? _closing;

    public void Send(ReadOnlySpan<byte> frame)
    {
        lock (_gate)
        {
            if (_closing is not null || _queued.WrittenCount + frame.Length > MostQueuedBytes)
            {
                countDrop();
                return;
            }

            _queued.Write(frame);
            _queuedFrames++;
            if (_sending)
            {
                return;
            }

            _sending = true;
        }

        _ = DrainAsync();
    }

    public Task CloseAsync()
    {
        lock (_gate)
        {
            return _closing ??= Tcp.CloseAsync(socket, () => _sending);
        }
    }

    private async Task DrainAsync()
    {
        while (TakeBatch() is > 0 and var frames)
        {
            try
            {
                for (var rest = _leaving.WrittenMemory; !rest.IsEmpty;)
                {
                    rest = rest[await socket.SendAsync(rest).ConfigureAwait(false)..];
                }
            }
            catch (Exception cause) when (cause is SocketException or ObjectDisposedException)
            {
                for (; frames > 0; frames--)
                {
                    countDrop();
                }
            }
        }
    }

    private int TakeBatch()
    {
        lock (_gate)
        {
            var frames = _queuedFrames;
            (_leaving, _queued, _queuedFrames, _sending) = (_queued, _leaving, 0, frames > 0);
            _queued.ResetWrittenCount();
            return frames;
        }
    }
}
