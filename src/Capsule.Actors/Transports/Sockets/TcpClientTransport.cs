using System.Net;
using System.Net.Sockets;

namespace Capsule.Actors.Transports.Sockets;

internal sealed class TcpClientTransport(HostAndPort address) : SocketTransport(address)
{
    public override async ValueTask<TransportRead> ReadAsync(Memory<byte> buffer)
    {
        try
        {
            var count = await Socket.ReceiveAsync(buffer, Ended).ConfigureAwait(false);
            return count > 0 ? new(count) : throw new SocketException((int)SocketError.ConnectionReset);
        }
        catch (Exception cause) when (IsFailure(cause))
        {
            throw Explain(cause);
        }
    }

    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> frame)
    {
        try
        {
            while (!frame.IsEmpty)
            {
                frame = frame[await Socket.SendAsync(frame, Ended).ConfigureAwait(false)..];
            }
        }
        catch (Exception cause) when (IsFailure(cause))
        {
            throw Explain(cause);
        }
    }

    protected override async Task<Socket> OpenSocketAsync(IPEndPoint[] candidates, CancellationToken cancellationToken)
    {
        try
        {
            return await MakeAsync(candidates[0], SocketType.Stream, async socket =>
            {
                Tcp.Tune(socket);
                Tcp.KeepQueueShallow(socket);
                await socket.ConnectAsync(candidates[0], cancellationToken).ConfigureAwait(false);

                // Retrying a local port for ever ends, one day, with the kernel connecting the socket to itself.
                if (Equals(socket.LocalEndPoint, socket.RemoteEndPoint))
                {
                    throw new SocketException((int)SocketError.ConnectionRefused);
                }
            }).ConfigureAwait(false);
        }
        catch (SocketException) when (candidates.Length > 1)
        {
            return await OpenSocketAsync(candidates[1..], cancellationToken).ConfigureAwait(false);
        }
    }

    protected override Task CloseAsync(Socket socket) => Tcp.CloseAsync(socket, writing: () => false);
}
