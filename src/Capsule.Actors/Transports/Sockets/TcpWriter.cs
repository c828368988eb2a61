using System.Net.Sockets;
using System.Runtime.InteropServices;
using Capsule.Actors.Transports.Serial;

namespace Capsule.Actors.Transports.Sockets;

/// <summary>
/// Writes frames to one TCP connection. A frame has left when the peer has acknowledged it: until then the kernel
/// may send it again at any time. Only Linux says so; elsewhere a frame has left when the system has taken it.
/// </summary>
internal sealed class TcpWriter
{
    // Enough for a frame, so that none is left half in the kernel when the peer's window closes.
    private const int FrameRoom = 512;

    // The most that is written between two looks at the connection, and so the most that an urgent frame waits for.
    private const int MostRoom = 4096;

    // A peer may delay its acknowledgement by a quarter of a second, and a lost segment costs as much.
    private static readonly TimeSpan AckDelay = TimeSpan.FromMilliseconds(500);

    private readonly Lock _gate = new();
    private readonly Socket _socket;
    private readonly UnsentFrames _unsent;
    private TimeSpan _roundTrip;
    private int _largestWindow;
    private int _room;
    private volatile int _unwritten;
    private bool _isStuck;
    private Task? _closing;

    public TcpWriter(Socket socket, TransportContext context) =>
        (_socket, _unsent) = (socket, new UnsentFrames(context, _ => AckDelay + (2 * _roundTrip)));

    public bool IsEmpty => _unsent.IsEmpty;

    /// <summary>Whether the peer has room for another frame, which then does not wait in the kernel.</summary>
    public bool HasRoom()
    {
        lock (_gate)
        {
            return _closing is null && (_room >= FrameRoom || (_room = MeasureRoom()) >= FrameRoom);
        }
    }

    public async ValueTask WriteAsync(ReadOnlyMemory<byte> frame, Delivery? delivery)
    {
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_closing is not null, _socket);
            (_unwritten, _room) = (frame.Length, Math.Max(0, _room - frame.Length));
            if (delivery is not null)
            {
                _unsent.Add(delivery, frame.Length);
            }
        }

        while (!frame.IsEmpty)
        {
            frame = frame[await _socket.SendAsync(frame).ConfigureAwait(false)..];
            _unwritten = frame.Length;
        }
    }

    /// <summary>Brings the deliveries up to date. False means that an unwanted frame is stuck: close at once.</summary>
    public bool Poll()
    {
        lock (_gate)
        {
            if (!_unsent.IsEmpty)
            {
                _unsent.Settle(Unacknowledged());
                _isStuck = _unsent.IsStuck;
            }

            return !_isStuck;
        }
    }

    public void Preempt()
    {
        lock (_gate)
        {
            _unsent.Preempt();
        }
    }

    /// <summary>
    /// Closes politely if all has arrived within a moment, else with a reset, so that nothing arrives late.
    /// </summary>
    public Task CloseAsync()
    {
        lock (_gate)
        {
            return _closing ??= DrainAndCloseAsync(Poll() ? 100 : 0);
        }
    }

    private async Task DrainAndCloseAsync(int graceMilliseconds)
    {
        try
        {
            for (var waited = 0; waited < graceMilliseconds && _socket.Connected && Unacknowledged() > 0; waited += 10)
            {
                await Task.Delay(10).ConfigureAwait(false);
            }

            Poll();
            if (Unacknowledged() > 0)
            {
                _socket.LingerState = new LingerOption(enable: true, seconds: 0);
            }
            else
            {
                _socket.Shutdown(SocketShutdown.Both);
            }
        }
        catch (SocketException)
        {
            // The connection has ended already.
        }

        lock (_gate)
        {
            _unsent.Discard();
        }

        _socket.Dispose();
    }

    private int Unacknowledged() =>
        _unwritten + (OperatingSystem.IsLinux() ? Libc.Unsent((int)_socket.SafeHandle.DangerousGetHandle()) ?? 0 : 0);

    private int MeasureRoom()
    {
        // Offsets in Linux's struct tcp_info, which has had the peer's window since 5.4.
        const int Info = 11, RoundTrip = 68, NotSent = 144, Window = 228;

        var unacknowledged = Unacknowledged();
        _unsent.Settle(unacknowledged);
        Span<byte> info = stackalloc byte[Window + sizeof(int)];
        if (!OperatingSystem.IsLinux() || _socket.GetRawSocketOption(Tcp.Level, Info, info) < info.Length)
        {
            return MostRoom;
        }

        var window = MemoryMarshal.Read<int>(info[Window..]);
        _largestWindow = Math.Max(_largestWindow, window);
        _roundTrip = TimeSpan.FromMicroseconds(MemoryMarshal.Read<int>(info[RoundTrip..]));

        // A small device may never offer much. It gets one frame at a time, while half of its window is open.
        return MemoryMarshal.Read<int>(info[NotSent..]) > Tcp.MostUnsent ? 0
            : unacknowledged == 0 && window > _largestWindow / 2 ? Math.Clamp(window, FrameRoom, MostRoom)
            : Math.Min(window - unacknowledged, MostRoom);
    }
}
