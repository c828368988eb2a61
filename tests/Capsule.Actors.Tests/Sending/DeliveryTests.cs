using System.Net;
using System.Net.Sockets;
using Capsule.Protocol;

namespace Capsule.Actors.Tests.Sending;

/// <summary>That <c>sent</c> means that a frame left, and that no other arrives, judged at the peer's end.</summary>
public sealed class DeliveryTests : IAsyncLifetime
{
    private const int FrameLength = 205;
    private const string Commands = """
        commands.ignite { ports = [link], id = 2, layout = ["u8 on"], values.on = 1, expires = 200ms }
        commands.abort { ports = [link], id = 9, layout = ["u8 on"], values.on = 1, emergency = true }
        """;

    private static readonly byte[] Abort = FrameEncoder.Encode(9, [1]);

    private readonly List<IDisposable> _owned = [];
    private readonly int _port = FreePort.Next();
    private Station _station;

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await _station.DisposeAsync();
        _owned.ForEach(owned => owned.Dispose());
    }

    [Theory]
    [InlineData("tcp")]
    [InlineData("tcp-listen")]
    public async Task What_a_peer_has_no_room_for_expires_and_never_arrives(string kind)
    {
        var peer = await ConnectAsync(kind, "send-expires = 500ms");

        var results = await Task.WhenAll(Send(1000)).WaitAsync(Stuck);

        var sent = results.Count(result => result.IsSent);
        Assert.Equal(sent * FrameLength, peer.Available);
        Assert.InRange(sent, 1, 999);
        Assert.All(results[sent..], result => Assert.Equal(SendState.Expired, result.State));
        _ = _station.CommandAsync("abort");
        Assert.Equal(Enumerable.Range(0, sent), await ReadUntilAbortAsync(peer));
    }

    [Theory]
    [InlineData("tcp")]
    [InlineData("tcp-listen")]
    public async Task An_abort_cancels_what_waits_for_a_frozen_peer_and_is_sent_when_it_thaws(string kind)
    {
        var peer = await ConnectAsync(kind);
        var sends = Send(1000);
        await sends[0];

        var abort = _station.CommandAsync("abort");
        var results = await Task.WhenAll(sends).WaitAsync(Stuck);

        var sent = results.Count(result => result.IsSent);
        Assert.Equal(SendState.Cancelled, results[^1].State);
        Assert.Equal(Enumerable.Range(0, sent), await ReadUntilAbortAsync(peer));
        Assert.Equal(CommandState.Sent, (await abort.WaitAsync(Stuck)).State);
    }

    [Theory]
    [InlineData("tcp", "")]
    [InlineData("tcp", "faults { seed = 1 }")]
    [InlineData("tcp-listen", "")]
    public async Task A_command_that_expires_while_the_cable_is_out_is_never_resent(string kind, string keys)
    {
        var peer = await ConnectAsync(kind, keys);

        PullCable(peer, isOut: true);
        var ignite = await _station.CommandAsync("ignite").WaitAsync(Stuck);
        Assert.Equal(CommandState.Failed, ignite.State);
        await UntilAsync(() => _station.Stats.Dropped.GetValueOrDefault("clients:link") == 1);
        PullCable(peer, isOut: false);

        await peer.SendAsync(new byte[1]);
        await Assert.ThrowsAsync<SocketException>(() => peer.ReceiveAsync(new byte[1]).WaitAsync(Stuck));
    }

    [Fact]
    public async Task A_frozen_client_holds_up_no_other_and_gets_an_abort_in_place_of_its_backlog()
    {
        var frozen = await ConnectAsync("tcp-listen");
        var quick = ReadUntilAbortAsync(await DialAsync());

        Assert.All(await Task.WhenAll(Send(1000)).WaitAsync(Stuck), result => Assert.True(result.IsSent));
        await _station.CommandAsync("abort").WaitAsync(Stuck);

        Assert.Equal(Enumerable.Range(0, 1000), await quick);
        var heard = await ReadUntilAbortAsync(frozen);
        Assert.InRange(heard.Count, 1, 999);
        Assert.Equal(1000 - heard.Count, _station.Stats.Dropped["clients:link"]);
    }

    [Theory]
    [InlineData("send-expires = 200ms", false)]
    [InlineData("send-expires = 200ms, faults { seed = 1 }", false)]
    [InlineData("send-expires = 1h", true)]
    public async Task A_frame_that_is_stuck_in_a_serial_port_is_discarded(string keys, bool aborts)
    {
        var board = Own(new PluggableDevice());
        await StartAsync($"serial = \"{board.Path}\", {keys}");
        var sends = Send(1000);
        await sends[0];

        // Sends that no longer finish have met a full terminal.
        for (var finished = 0; aborts && finished != (finished = sends.Count(send => send.IsCompleted));)
        {
            await Task.WhenAny(sends[finished], Task.Delay(300));
        }

        var abort = aborts ? _station.CommandAsync("abort") : null;
        var results = await Task.WhenAll(sends).WaitAsync(Stuck);

        var stuck = Array.FindIndex(results, result => !result.IsSent);
        Assert.Equal(SendState.Failed, results[stuck].State);
        Assert.Contains("did not take a frame in time", results[stuck].Reason);
        await (abort ?? _station.CommandAsync("abort")).WaitAsync(Stuck);
        var heard = new List<byte>();
        await UntilAsync(() => (heard = [.. heard, .. board.ReadAvailable()]).TakeLast(6).SequenceEqual(Abort));
        Assert.InRange(heard.Count - Abort.Length, 0, ((stuck + 1) * FrameLength) - 1);
    }

    // IP_MINTTL makes this one socket ignore all that comes.
    private static void PullCable(Socket socket, bool isOut) =>
        socket.SetRawSocketOption(0, 21, BitConverter.GetBytes(isOut ? 255 : 0));

    private static async Task UntilAsync(Func<bool> condition)
    {
        using var stuck = new CancellationTokenSource(Stuck);
        while (!condition())
        {
            await Task.Delay(1, stuck.Token);
        }
    }

    /// <summary>The numbers of the frames that come before the abort.</summary>
    private static async Task<List<int>> ReadUntilAbortAsync(Socket peer)
    {
        var (stream, frame, numbers) = (new NetworkStream(peer), new byte[FrameLength], new List<int>());
        while (true)
        {
            await stream.ReadExactlyAsync(frame.AsMemory(0, Abort.Length)).AsTask().WaitAsync(Stuck);
            if (frame.AsSpan().StartsWith(Abort))
            {
                return numbers;
            }

            await stream.ReadExactlyAsync(frame.AsMemory(Abort.Length)).AsTask().WaitAsync(Stuck);
            numbers.Add(BitConverter.ToInt32(frame, 4));
        }
    }

    private Task<SendResult>[] Send(int count) =>
        [.. Enumerable.Range(0, count).Select(number =>
            _station.SendAsync("link", 1, (byte[])[.. BitConverter.GetBytes(number), .. new byte[196]]))];

    private T Own<T>(T disposable)
        where T : IDisposable
    {
        _owned.Add(disposable);
        return disposable;
    }

    private Socket NewSocket() =>
        Own(new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { ReceiveBufferSize = 32768 });

    private async Task StartAsync(string keys)
    {
        _station = await StationWith($"ports.link {{ {keys} }}\n{Commands}").StartAsync();
        await _station.WaitUntilOpenAsync("link").WaitAsync(Stuck);
    }

    private async Task<Socket> ConnectAsync(string kind, string keys = "")
    {
        var server = kind == "tcp" ? NewSocket() : null;
        server?.Bind(new IPEndPoint(IPAddress.Loopback, _port));
        server?.Listen();
        await StartAsync($"{kind} = \"127.0.0.1:{_port}\"\n{keys}");
        return server is null ? await DialAsync() : Own(await server.AcceptAsync());
    }

    // Once its first frame is read, the listener surely knows the client.
    private async Task<Socket> DialAsync()
    {
        using var events = _station.Subscribe();
        var client = NewSocket();
        await client.ConnectAsync(IPAddress.Loopback, _port);
        await client.SendAsync(new Reading(0).ToFrame());
        await events.NextAsync<PacketReceived>();
        return client;
    }
}
