using System.Net;
using System.Net.Sockets;
using Capsule.Actors.Transports;
using Capsule.Actors.Transports.Sockets;

namespace Capsule.Actors.Tests.Transports;

internal static class TcpEnds
{
    public static FarEnd Of(Socket socket) => new(bytes => socket.SendAsync(bytes), async count =>
    {
        var bytes = new byte[count];
        await new NetworkStream(socket).ReadExactlyAsync(bytes);
        return bytes;
    }, socket.Dispose);
}

public sealed class TcpClientTests : FlowControlledTransportContract
{
    private readonly TcpListener _server;

    public TcpClientTests()
    {
        _server = Own(new TcpListener(IPAddress.Loopback, 0));
        _server.Start();
    }

    protected override ITransportFactory Factory => Network.TcpClient($"{_server.LocalEndpoint}");

    [Fact]
    public async Task A_server_that_is_not_there_is_named()
    {
        // Bound but not listening, so the port is ours and refuses connections.
        var silent = Own(new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp));
        silent.Bind(new IPEndPoint(IPAddress.Loopback, 0));

        Assert.Contains(
            $"nothing listens at {silent.LocalEndPoint}",
            await WhyNotAsync(Network.TcpClient($"{silent.LocalEndPoint}")));
    }

    [Fact]
    public async Task A_peer_that_goes_silent_without_closing_is_noticed()
    {
        var transport = await OpenAsync();
        Deafen(Own(await _server.AcceptSocketAsync()));

        var error = await Assert.ThrowsAsync<IOException>(() => ReadAsync(transport, 1));

        Assert.Contains("does not answer", error.Message);
    }

    protected override async Task<FarEnd> AttachAsync(ITransport transport) =>
        TcpEnds.Of(Own(await _server.AcceptSocketAsync()));

    // IP_MINTTL makes this one socket ignore all that comes, keep-alives too, as if its power had failed.
    private static void Deafen(Socket socket) => socket.SetRawSocketOption(0, 21, BitConverter.GetBytes(255));
}

public sealed class TcpListenerTests : TransportContract
{
    private readonly int _port = FreePort.Next();

    protected override ITransportFactory Factory => Network.TcpListener($"127.0.0.1:{_port}");

    [Fact]
    public async Task Clients_are_told_apart_and_one_s_leaving_keeps_the_port_open()
    {
        var (transport, first) = await ConnectAsync();
        var second = await AttachAsync(transport);
        var buffer = new byte[16];

        await first.WriteAsync([1]);
        var one = await transport.ReadAsync(buffer);
        await second.WriteAsync([2]);
        var two = await transport.ReadAsync(buffer);
        first.Leave();

        Assert.NotEqual(one.Peer, two.Peer);
        Assert.Equal(new TransportRead(0, one.Peer), await transport.ReadAsync(buffer));
        await transport.WriteAsync(Good);
        Assert.Equal(Good, await second.ReadAsync(Good.Length));
    }

    [Fact]
    public async Task A_client_that_never_reads_loses_only_its_own_frames_and_they_are_counted()
    {
        var (transport, _) = await ConnectAsync();
        var reader = await AttachAsync(transport);
        var batch = new byte[250 * 256];

        for (var round = 0; Drops == 0; round++)
        {
            Assert.True(round < 2000, "The stalled client's queue has no limit.");
            new Random(round).NextBytes(batch);
            foreach (var frame in batch.Chunk(250))
            {
                await transport.WriteAsync(frame);
            }

            Assert.Equal(batch, await reader.ReadAsync(batch.Length).WaitAsync(Patience));
        }
    }

    [Fact]
    public async Task Sends_are_refused_while_no_client_is_there()
    {
        var transport = await OpenAsync();
        Assert.Equal("no client is connected", transport.Refusal);

        var client = await AttachAsync(transport);
        Assert.Null(transport.Refusal);

        client.Leave();
        await UntilAsync(() => transport.Refusal is not null);
    }

    [Fact]
    public async Task A_client_beyond_the_limit_is_turned_away()
    {
        var transport = await OpenAsync();
        for (var i = 0; i < TcpListenerTransport.MostClients; i++)
        {
            await AttachAsync(transport);
        }

        var extra = await DialAsync();

        await Assert.ThrowsAnyAsync<IOException>(() => extra.ReadAsync(1).WaitAsync(Patience));
    }

    [Fact]
    public async Task A_second_listener_is_told_that_the_address_is_in_use()
    {
        await OpenAsync();

        Assert.Contains("in use", await WhyNotAsync(Factory));
    }

    // Once its first byte is read, the listener surely knows the client.
    protected override async Task<FarEnd> AttachAsync(ITransport transport)
    {
        var far = await DialAsync();
        await far.WriteAsync([0]);
        await ReadAsync(transport, 1);
        return far;
    }

    private async Task<FarEnd> DialAsync()
    {
        var socket = Own(new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp));
        await socket.ConnectAsync(IPAddress.Loopback, _port);
        return TcpEnds.Of(socket);
    }
}
