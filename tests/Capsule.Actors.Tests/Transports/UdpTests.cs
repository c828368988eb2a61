using System.Net;
using System.Net.Sockets;
using Capsule.Actors.Transports;
using Capsule.Actors.Transports.Sockets;

namespace Capsule.Actors.Tests.Transports;

public abstract class UdpContract : TransportContract
{
    protected IPEndPoint Address { get; } = new(IPAddress.Loopback, FreePort.Next());

    [Fact]
    public async Task The_largest_datagram_arrives_whole_and_an_empty_one_is_harmless()
    {
        var (transport, far) = await ConnectAsync();
        var bytes = new byte[65_000];
        new Random(1).NextBytes(bytes);

        await far.WriteAsync([]);
        await far.WriteAsync(bytes);

        Assert.Equal(bytes, await ReadAsync(transport, bytes.Length));
    }

    protected static FarEnd EndOf(UdpClient peer) => new(bytes => peer.SendAsync(bytes).AsTask(), async count =>
    {
        List<byte> bytes = [];
        while (bytes.Count < count)
        {
            bytes.AddRange((await peer.ReceiveAsync().WaitAsync(Patience)).Buffer);
        }

        return [.. bytes];
    }, peer.Dispose);
}

public sealed class UdpClientTests : UdpContract
{
    private UdpClient? _peer;
    private IPEndPoint? _transportAddress;

    protected override ITransportFactory Factory => Network.UdpClient($"{Address}");

    [Fact]
    public async Task A_peer_that_goes_away_is_counted_and_survived()
    {
        var (transport, far) = await ConnectAsync();
        var reading = ReadAsync(transport, Good.Length);

        // A socket that is connected elsewhere keeps the port ours while refusing the transport's datagrams.
        _peer!.Client.Connect(Address);
        await transport.WriteAsync(Good);
        await UntilAsync(() => Drops > 0);
        _peer.Client.Connect(_transportAddress!);

        await transport.WriteAsync(Good);
        Assert.Equal(Good, await far.ReadAsync(Good.Length));
        await far.WriteAsync(Good);
        Assert.Equal(Good, await reading);
    }

    protected override async Task<FarEnd> AttachAsync(ITransport transport)
    {
        _peer = Own(new UdpClient(Address));
        await transport.WriteAsync(Good);
        _peer.Connect(_transportAddress = (await _peer.ReceiveAsync()).RemoteEndPoint);
        return EndOf(_peer);
    }
}

public sealed class UdpListenerTests : UdpContract
{
    protected override ITransportFactory Factory => Network.UdpListener($"{Address}");

    [Fact]
    public async Task Every_peer_is_answered_although_another_has_gone()
    {
        var transport = await OpenAsync();
        Assert.NotNull(transport.Refusal);
        var (gone, first, second) =
            (await AttachAsync(transport), await AttachAsync(transport), await AttachAsync(transport));

        gone.Leave();
        await transport.WriteAsync(Good);

        Assert.Null(transport.Refusal);
        Assert.Equal(Good, await first.ReadAsync(Good.Length));
        Assert.Equal(Good, await second.ReadAsync(Good.Length));
    }

    [Fact]
    public async Task The_peer_that_was_heard_longest_ago_makes_room()
    {
        var transport = await OpenAsync();
        var peers = new List<int>();
        for (var i = 0; i < UdpTransport.MostPeers; i++)
        {
            await Dial().WriteAsync([0]);
            peers.Add((await transport.ReadAsync(new byte[1])).Peer);
        }

        await Dial().WriteAsync(Good);

        Assert.Distinct(peers);
        Assert.Equal(new TransportRead(0, peers[0]), await transport.ReadAsync(new byte[1]));
        Assert.Equal(Good, await ReadAsync(transport, Good.Length));
    }

    protected override async Task<FarEnd> AttachAsync(ITransport transport)
    {
        var far = Dial();
        await far.WriteAsync([0]);
        await ReadAsync(transport, 1);
        return far;
    }

    private FarEnd Dial()
    {
        var peer = Own(new UdpClient(new IPEndPoint(IPAddress.Loopback, 0)));
        peer.Connect(Address);
        return EndOf(peer);
    }
}
