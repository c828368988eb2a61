using System.Collections.Immutable;
using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;

namespace Capsule.Actors.Transports.Sockets;

/// <summary>
/// Clients take turns at being read, and each is written to at its own pace. Frames stay in the outbox until the
/// quickest client has room, and have left once any client has acknowledged them.
/// </summary>
internal sealed class TcpListenerTransport(HostAndPort address, TransportContext context)
    : SocketTransport(address), ITrackingTransport, IAlignedTransport
{
    public const int MostClients = 64;

    private static readonly TimeSpan AcceptPause = TimeSpan.FromMilliseconds(100);

    // When this is full, clients wait in line and TCP holds their senders back. Empty bytes say that a client left.
    private readonly Channel<(int Peer, ReadOnlyMemory<byte> Bytes)> _received =
        Channel.CreateBounded<(int, ReadOnlyMemory<byte>)>(new BoundedChannelOptions(8) { SingleReader = true });

    private ImmutableList<TcpPeer> _clients = [];
    private (int Peer, ReadOnlyMemory<byte> Bytes) _rest;
    private Task _accepting = Task.CompletedTask;

    public override string? Refusal => _clients.IsEmpty ? "no client is connected" : null;

    public override async ValueTask<TransportRead> ReadAsync(Memory<byte> buffer)
    {
        try
        {
            var (peer, bytes) = _rest.Bytes.IsEmpty
                ? await _received.Reader.ReadAsync(Ended).ConfigureAwait(false)
                : _rest;
            var count = Math.Min(bytes.Length, buffer.Length);
            bytes[..count].CopyTo(buffer);
            _rest = (peer, bytes[count..]);
            return new(count, peer);
        }
        catch (OperationCanceledException cause)
        {
            throw Explain(cause);
        }
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> frame) =>
        WriteAsync(frame, new Delivery(expiresAt: long.MaxValue, isUrgent: false));

    public ValueTask WriteAsync(ReadOnlyMemory<byte> frame, Delivery delivery)
    {
        if (Ended.IsCancellationRequested)
        {
            return ValueTask.FromException(Explain(new OperationCanceledException(Ended)));
        }

        var bytes = frame.ToArray();
        foreach (var client in _clients)
        {
            client.Send(bytes, delivery);
        }

        return default;
    }

    // Without clients there is nothing to wait for: the frame is refused.
    public bool HasRoom(bool routed) => _clients.IsEmpty
        || _clients.Exists(routed ? client => client.HasRoom(routed: true) : client => client.HasRoom(routed: false));

    public bool Poll() => _clients.Aggregate(false, (isBuffering, client) => client.Poll() || isBuffering);

    public void Preempt() => _clients.ForEach(client => client.Preempt());

    protected override Task<Socket> OpenSocketAsync(IPEndPoint[] candidates, CancellationToken cancellationToken) =>
        MakeAsync(candidates[0], SocketType.Stream, socket =>
        {
            socket.Bind(candidates[0]);
            socket.Listen();
            return default;
        });

    protected override void OnOpened() => _accepting = AcceptAsync();

    protected override async Task CloseAsync(Socket socket)
    {
        socket.Dispose();
        await _accepting.ConfigureAwait(false);
        await Task.WhenAll(_clients.Select(client => client.CloseAsync())).ConfigureAwait(false);
    }

    private async Task AcceptAsync()
    {
        for (var peer = 1; !Ended.IsCancellationRequested; peer++)
        {
            try
            {
                var socket = await Socket.AcceptAsync(Ended).ConfigureAwait(false);
                if (_clients.Count < MostClients && DescriptorLimit.HasRoom)
                {
                    _ = ServeAsync(socket, peer);
                }
                else
                {
                    socket.Dispose();
                }
            }
            catch (Exception cause) when (IsFailure(cause))
            {
                // Running out of files must not cost the clients that we have.
                await Task.Delay(AcceptPause, Ended).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    private async Task ServeAsync(Socket socket, int peer)
    {
        var client = new TcpPeer(socket, context);
        ImmutableInterlocked.Update(ref _clients, clients => clients.Add(client));
        try
        {
            Tcp.Tune(socket);
            var buffer = new byte[4096];
            while (await socket.ReceiveAsync(buffer, Ended).ConfigureAwait(false) is > 0 and var count)
            {
                var bytes = buffer.AsSpan(0, count).ToArray();
                await _received.Writer.WriteAsync((peer, bytes), Ended).ConfigureAwait(false);
            }
        }
        catch (Exception cause) when (IsFailure(cause))
        {
            // However a client goes, the port stays open.
        }

        // It counts as a client until its leaving is queued, which bounds those who wait to say so.
        await client.CloseAsync().ConfigureAwait(false);
        await _received.Writer.WriteAsync((peer, default), Ended).AsTask()
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        ImmutableInterlocked.Update(ref _clients, clients => clients.Remove(client));
    }
}
