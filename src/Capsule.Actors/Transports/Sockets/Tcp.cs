using System.Net.Sockets;

namespace Capsule.Actors.Transports.Sockets;

/// <summary>How both ends of our TCP connections behave.</summary>
internal static class Tcp
{
    public const int Level = 6;

    /// <summary>How many bytes may wait in the kernel for their turn on the network.</summary>
    public const int MostUnsent = 1024;

    private const int UserTimeout = 18, UnsentLowWater = 25;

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
            socket.SetRawSocketOption(Level, UnsentLowWater, BitConverter.GetBytes(MostUnsent));
        }
    }
}
