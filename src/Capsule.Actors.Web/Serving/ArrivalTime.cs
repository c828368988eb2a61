using System.Buffers.Binary;
using System.Net.Sockets;
using Capsule.Actors.Timing;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Http;

namespace Capsule.Actors.Web.Serving;

/// <summary>How long a request has waited in its socket, as it does while the station is paused.</summary>
internal static class ArrivalTime
{
    // Linux's struct tcp_info has tcpi_last_data_recv, in milliseconds, at this offset.
    private const int Tcp = 6, TcpInfo = 11, LastDataReceived = 52;

    // Where the kernel does not say, whatever is handled this soon after a pause may have waited through it.
    private static readonly TimeSpan AfterPause = TimeSpan.FromSeconds(1);

    /// <summary>The earliest timestamp at which a request that has been read whole may have arrived.</summary>
    public static long Of(HttpContext http, Station station)
    {
        var (clock, now) = (station.Time, station.Time.GetTimestamp());
        return Waited(http.Features.Get<IConnectionSocketFeature>()?.Socket) is { } waited
            ? now - (waited > PauseDetector.Tolerance && station.Loop.IsRealTime ? clock.Ticks(waited) : 0)
            : station.Loop.Pauses.Peek(now) is { } pause && clock.GetElapsedTime(pause.To) < AfterPause ? pause.From
            : now;
    }

    private static TimeSpan? Waited(Socket? socket)
    {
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
