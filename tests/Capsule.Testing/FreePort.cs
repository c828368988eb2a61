using System.Net;
using System.Net.Sockets;

namespace Capsule.Testing;

/// <summary>Loopback ports for tests that must name one before it is bound.</summary>
public static class FreePort
{
    // Below the range that the kernel hands out by itself, and apart for each process, so that nobody takes it meanwhile.
    private static int _last = Environment.ProcessId % 100 * 200;

    public static int Next()
    {
        while (true)
        {
            var port = 10_000 + (Interlocked.Increment(ref _last) % 20_000);
            using var tcp = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            using var udp = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);
            try
            {
                tcp.Bind(new IPEndPoint(IPAddress.Loopback, port));
                udp.Bind(new IPEndPoint(IPAddress.Loopback, port));
                return port;
            }
            catch (SocketException)
            {
                // Taken; try the next.
            }
        }
    }
}
