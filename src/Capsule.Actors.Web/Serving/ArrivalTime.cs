using System.Buffers.Binary;
using System.Net.Sockets;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Http;

namespace Capsule.Actors.Web.Serving;

/// <summary>How long a request has waited in its socket, as it does while the station is paused.</summary>
internal static class ArrivalTime
{
    // Linux's struct tcp_info has tcpi_last_data_recv, in milliseconds, at this offset.
    private const int Tcp = 6, TcpInfo = 11, LastDataReceived = 52;

    /// <summary>How long ago a request that has been read whole arrived, or null if the system does not say.</summary>
    public static TimeSpan? Waited(HttpContext http)
    {
        var socket = http.Features.Get<IConnectionSocketFeature>()?.Socket;
        Span<byte> info = stackalloc byte[LastDataReceived + sizeof(uint)];
        try
        {
            return OperatingSystem.IsLinux() && socket?.GetRawSocketOption(Tcp, TcpInfo, info) == info.Length
                ? TimeSpan.FromMilliseconds(BinaryPrimitives.ReadUInt32LittleEndian(info[LastDataReceived..]))
                : null;
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            return null;
        }
    }
}
