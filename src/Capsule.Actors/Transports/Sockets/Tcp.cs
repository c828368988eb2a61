using System.Net.Sockets;
using Capsule.Actors.Transports.Serial;

namespace Capsule.Actors.Transports.Sockets;

/// <summary>How both ends of our TCP connections behave.</summary>
internal static class Tcp
{
    private const int Level = 6, UserTimeout = 18, UnsentLowWater = 25;
    private const int GraceMilliseconds = 100;

    /// <summary>Frames leave at once, and a peer that vanished without a word is noticed within 10 seconds.</summary>
    public static void Tune(Socket socket)
    {
        socket.NoDelay = true;
        socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
        socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, 3);
        socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, 1);
        socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveRetryCount, 6);
        if (OperatingSystem.IsLinux())
        {
            // Keep-alive rests while data is unacknowledged, and the kernel would go on resending it for 15 minutes.
            socket.SetRawSocketOption(Level, UserTimeout, BitConverter.GetBytes(9000));
        }
    }

    /// <summary>Keeps the backlog in our queue, where an urgent frame can pass it, and not in the kernel's.</summary>
    public static void KeepQueueShallow(Socket socket)
    {
        if (OperatingSystem.IsLinux())
        {
            socket.SetRawSocketOption(Level, UnsentLowWater, BitConverter.GetBytes(1024));
        }
    }

    /// <summary>
    /// Closes politely if all has arrived within a moment, else with a reset, so that nothing arrives late.
    /// </summary>
    public static async Task CloseAsync(Socket socket, Func<bool> writing)
    {
        try
        {
            for (var waited = 0; waited < GraceMilliseconds && IsBusy(); waited += 10)
            {
                await Task.Delay(10).ConfigureAwait(false);
            }

            if (IsBusy())
            {
                socket.LingerState = new LingerOption(enable: true, seconds: 0);
            }
            else
            {
                socket.Shutdown(SocketShutdown.Both);
            }
        }
        catch (Exception cause) when (cause is SocketException or ObjectDisposedException)
        {
            // The connection has ended already.
        }

        socket.Dispose();

        bool IsBusy() => socket.Connected
            && (writing()
                || (OperatingSystem.IsLinux() && Libc.Unsent((int)socket.SafeHandle.DangerousGetHandle()) > 0));
    }
}
