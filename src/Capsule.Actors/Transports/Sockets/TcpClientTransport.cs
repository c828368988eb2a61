using System.Net;
using System.Net.Sockets;

namespace Capsule.Actors.Transports.Sockets;

internal sealed class TcpClientTransport(HostAndPort address, TransportContext context)
    : SocketTransport(address), ITrackingTransport
{
    private TcpWriter? _writer;

    private TcpWriter Writer => _writer ??= new TcpWriter(Socket, context);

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

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> frame) => WriteAsync(frame, delivery: null);

    public async ValueTask WriteAsync(ReadOnlyMemory<byte> frame, Delivery? delivery)
    {
        try
        {
            await Writer.WriteAsync(frame, delivery).ConfigureAwait(false);
        }
        catch (Exception cause) when (IsFailure(cause))
        {
            throw Explain(cause);
        }
    }

    public bool HasRoom(bool routed) => Writer.HasRoom();

    public bool Poll() => Writer.Poll() ? !Writer.IsEmpty : throw new IOException(
        $"{Address} did not acknowledge a frame in time, so the connection was reset to discard it; " +
        "check the network and the other side");

    public void Preempt() => Writer.Preempt();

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

    protected override Task CloseAsync(Socket socket) => Writer.CloseAsync();
}
