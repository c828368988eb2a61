using System.Net;
using System.Net.Sockets;

namespace Capsule.Actors.Transports.Sockets;

/// <summary>
/// A datagram for each frame sent. What a peer sends is one stream, however it is cut into datagrams.
/// </summary>
internal sealed class UdpTransport(HostAndPort address, bool listens, Action countDrop)
    : SocketTransport(address), IAlignedTransport
{
    public const int MostPeers = 64;

    private const int LargestDatagram = 65536;

    // A listener's peers, the one heard last at the end. Replaced whole, so that a write can walk it meanwhile.
    private volatile (EndPoint Address, int Id)[] _peers = [];
    private byte[] _datagram = [];
    private (int Peer, ReadOnlyMemory<byte> Bytes) _rest;
    private int _lastPeer;

    public override string? Refusal => listens && _peers.Length == 0 ? "no peer has sent a datagram yet" : null;

    public override async ValueTask<TransportRead> ReadAsync(Memory<byte> buffer)
    {
        while (_rest.Bytes.IsEmpty)
        {
            try
            {
                var got = await Socket.ReceiveFromAsync(_datagram, Socket.LocalEndPoint!, Ended).ConfigureAwait(false);
                var forgotten = listens ? OnEvent(got.RemoteEndPoint) : null;
                _rest = (listens ? _peers[^1].Id : 0, _datagram.AsMemory(0, got.ReceivedBytes));
                if (forgotten is { } peer)
                {
                    return new(0, peer);
                }
            }
            catch (SocketException cause) when (IsAway(cause))
            {
                countDrop();
            }
            catch (Exception cause) when (IsFailure(cause))
            {
                throw Explain(cause);
            }
        }

        var count = Math.Min(_rest.Bytes.Length, buffer.Length);
        _rest.Bytes[..count].CopyTo(buffer);
        _rest.Bytes = _rest.Bytes[count..];
        return new(count, _rest.Peer);
    }

    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> frame)
    {
        if (!listens)
        {
            // The news that an earlier datagram found nobody fails this send, which then has not left.
            _ = await TrySendAsync(frame, to: null).ConfigureAwait(false)
                || await TrySendAsync(frame, to: null).ConfigureAwait(false);
        }

        foreach (var (peer, _) in _peers)
        {
            await TrySendAsync(frame, peer).ConfigureAwait(false);
        }
    }

    protected override Task<Socket> OpenSocketAsync(IPEndPoint[] candidates, CancellationToken cancellationToken) =>
        MakeAsync(candidates[0], SocketType.Dgram, socket =>
        {
            _datagram = new byte[LargestDatagram];

            // Nothing holds a sender of datagrams back, so a burst must fit here. The system may grant less.
            socket.ReceiveBufferSize = 2 << 20;
            if (listens)
            {
                socket.Bind(candidates[0]);
            }
            else
            {
                socket.EnableBroadcast = socket.AddressFamily == AddressFamily.InterNetwork;
                socket.Connect(candidates[0]);
            }

            return default;
        });

    protected override Task CloseAsync(Socket socket)
    {
        socket.Dispose();
        return Task.CompletedTask;
    }

    private static bool IsAway(SocketException cause) => cause.SocketErrorCode
        is SocketError.ConnectionRefused or SocketError.ConnectionReset or SocketError.HostUnreachable;

    private async ValueTask<bool> TrySendAsync(ReadOnlyMemory<byte> frame, EndPoint? to)
    {
        try
        {
            _ = to is null
                ? await Socket.SendAsync(frame, Ended).ConfigureAwait(false)
                : await Socket.SendToAsync(frame, to, Ended).ConfigureAwait(false);
            return true;
        }
        catch (SocketException cause) when (listens || IsAway(cause))
        {
            countDrop();
            return false;
        }
        catch (Exception cause) when (IsFailure(cause))
        {
            throw Explain(cause);
        }
    }

    /// <summary>Makes a sender the last of the peers, and returns the one that had to make room.</summary>
    private int? OnEvent(EndPoint sender)
    {
        var peers = _peers;
        if (peers is [.., var last] && last.Address.Equals(sender))
        {
            return null;
        }

        var known = Array.FindIndex(peers, peer => peer.Address.Equals(sender));
        var full = known < 0 && peers.Length == MostPeers;
        _peers = known >= 0
            ? [.. peers[..known], .. peers[(known + 1)..], peers[known]]
            : [.. peers[(full ? 1 : 0)..], (sender, ++_lastPeer)];
        return full ? peers[0].Id : null;
    }
}
