using Capsule.Actors.Transports;

namespace Capsule.Actors.Tests.Transports;

/// <summary>The device's side of an open transport.</summary>
public sealed record FarEnd(Func<byte[], Task> WriteAsync, Func<int, Task<byte[]>> ReadAsync, Action Leave);

/// <summary>What every transport promises its port. A subclass says how to reach the other end.</summary>
public abstract class TransportContract : IAsyncLifetime
{
    protected static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);
    protected static readonly byte[] Good = [0xFF, 0xFA, 1, 2, 0x11, 0x22, 0x33];

    private readonly List<ITransport> _transports = [];
    private readonly List<IDisposable> _owned = [];
    private int _drops;

    protected abstract ITransportFactory Factory { get; }

    protected int Drops => Volatile.Read(ref _drops);

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await Task.WhenAll(_transports.Select(transport => transport.DisposeAsync().AsTask())).WaitAsync(Patience);
        _owned.Reverse();
        _owned.ForEach(owned => owned.Dispose());
    }

    [Fact]
    public async Task Every_byte_value_arrives_in_order_through_a_small_buffer()
    {
        var (transport, far) = await ConnectAsync();
        var bytes = Enumerable.Range(0, 1024).Select(i => (byte)i).ToArray();

        await far.WriteAsync(bytes);

        Assert.Equal(bytes, await ReadAsync(transport, bytes.Length, bufferSize: 100));
    }

    [Fact]
    public async Task Frames_leave_whole_and_in_order_while_a_read_waits()
    {
        var (transport, far) = await ConnectAsync();
        var frames = Enumerable.Range(0, 40)
            .Select(n => Enumerable.Range(n, 260).Select(i => (byte)i).ToArray()).ToList();
        var reading = ReadAsync(transport, Good.Length);
        var arriving = far.ReadAsync(frames.Count * 260);

        foreach (var frame in frames)
        {
            await transport.WriteAsync(frame).AsTask().WaitAsync(Patience);
        }

        Assert.Equal(frames.SelectMany(frame => frame), await arriving.WaitAsync(Patience));
        await far.WriteAsync(Good);
        Assert.Equal(Good, await reading);
    }

    [Fact]
    public async Task A_frame_that_was_written_survives_an_immediate_close()
    {
        var (transport, far) = await ConnectAsync();

        await transport.WriteAsync(Good);
        await transport.DisposeAsync();

        Assert.Equal(Good, await far.ReadAsync(Good.Length).WaitAsync(Patience));
    }

    [Fact]
    public async Task Disposing_ends_a_read_and_refuses_what_comes_later()
    {
        var (transport, _) = await ConnectAsync();
        var reading = ReadAsync(transport, 1);

        await transport.DisposeAsync();

        await Assert.ThrowsAnyAsync<IOException>(() => reading);
        await Assert.ThrowsAnyAsync<IOException>(() => ReadAsync(transport, 1));
        await Assert.ThrowsAnyAsync<IOException>(() => transport.WriteAsync(Good).AsTask().WaitAsync(Patience));
    }

    [Fact]
    public async Task Disposing_frees_the_device_even_while_it_opens()
    {
        for (var i = 0; i < 20; i++)
        {
            var transport = Create();
            var opening = transport.OpenAsync(default).AsTask();
            await Task.WhenAny(opening, Task.Delay(i % 2));
            await transport.DisposeAsync();
            Assert.True(
                await Record.ExceptionAsync(() => opening) is null or IOException { Message: "the port was closed" });
        }

        await OpenAsync();
    }

    protected static async Task<byte[]> ReadAsync(ITransport transport, int count, int bufferSize = 4096)
    {
        var (all, buffer) = (new List<byte>(), new byte[bufferSize]);
        while (all.Count < count)
        {
            all.AddRange(buffer[..(await transport.ReadAsync(buffer).AsTask().WaitAsync(Patience)).Count]);
        }

        return [.. all];
    }

    protected static async Task UntilAsync(Func<bool> condition)
    {
        using var patience = new CancellationTokenSource(Patience);
        while (!condition())
        {
            await Task.Delay(1, patience.Token);
        }
    }

    /// <summary>Writes to a peer that does not read, and returns the write that has to wait.</summary>
    protected static async Task<Task> FillAsync(ITransport transport)
    {
        for (var bytes = 0; bytes < 64 << 20; bytes += 260)
        {
            var writing = transport.WriteAsync(new byte[260]).AsTask();
            if (!writing.IsCompleted && await Task.WhenAny(writing, Task.Delay(300)) != writing)
            {
                return writing;
            }

            await writing;
        }

        throw new InvalidOperationException("Writes never had to wait.");
    }

    protected abstract Task<FarEnd> AttachAsync(ITransport transport);

    protected T Own<T>(T disposable)
        where T : IDisposable
    {
        _owned.Add(disposable);
        return disposable;
    }

    protected async Task<ITransport> OpenAsync(ITransportFactory? factory = null)
    {
        var transport = Create(factory);
        await transport.OpenAsync(default);
        return transport;
    }

    protected async Task<string> WhyNotAsync(ITransportFactory factory) =>
        (await Assert.ThrowsAsync<IOException>(() => OpenAsync(factory))).Message;

    protected async Task<(ITransport Transport, FarEnd Far)> ConnectAsync()
    {
        var transport = await OpenAsync();
        return (transport, await AttachAsync(transport).WaitAsync(Patience));
    }

    private ITransport Create(ITransportFactory? factory = null)
    {
        _transports.Add((factory ?? Factory).Create(new() { CountDrop = () => Interlocked.Increment(ref _drops) }));
        return _transports[^1];
    }
}

/// <summary>What holds besides where the transport has one peer, and is down without it.</summary>
public abstract class ConnectedTransportContract : TransportContract
{
    [Fact]
    public async Task A_peer_that_leaves_fails_the_read_and_every_later_one()
    {
        var (transport, far) = await ConnectAsync();
        var reading = ReadAsync(transport, 1);

        far.Leave();

        await Assert.ThrowsAnyAsync<IOException>(() => reading);
        await Assert.ThrowsAnyAsync<IOException>(() => ReadAsync(transport, 1));
    }
}

/// <summary>What holds besides where that peer can hold up writes.</summary>
public abstract class FlowControlledTransportContract : ConnectedTransportContract
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_peer_that_stops_reading_holds_a_write_until_either_side_ends(bool peerLeaves)
    {
        var (transport, far) = await ConnectAsync();
        var writing = await FillAsync(transport);

        // A slow machine may have looked like a full queue, so go on writing until one fails.
        var failing = Task.Run(async () =>
        {
            await writing;
            while (true)
            {
                await transport.WriteAsync(Good);
            }
        });
        if (peerLeaves)
        {
            far.Leave();
        }
        else
        {
            await transport.DisposeAsync().AsTask().WaitAsync(Patience);
        }

        await Assert.ThrowsAnyAsync<IOException>(() => failing.WaitAsync(Patience));
    }
}
