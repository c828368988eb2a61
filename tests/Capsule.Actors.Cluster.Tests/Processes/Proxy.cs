using System.Net;
using System.Net.Sockets;

namespace Capsule.Actors.Cluster.Tests.Processes;

/// <summary>
/// The way to one node. Cut, it holds what is sent and closes nothing, as a radio bridge does that has lost its link.
/// </summary>
internal sealed class Proxy : IDisposable
{
    private readonly CancellationTokenSource _closing = new();
    private readonly TcpListener _listener;
    private volatile TaskCompletionSource _passable = new();

    public Proxy(int target)
    {
        _listener = new TcpListener(IPAddress.Loopback, Port);
        _listener.Start();
        Heal();
        _ = AcceptAsync(target, _closing.Token);
    }

    public int Port { get; } = FreePort.Next();

    public void Cut() => _passable = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public void Heal() => _passable.SetResult();

    public void Dispose()
    {
        _closing.Cancel();
        _closing.Dispose();
        _listener.Dispose();
    }

    private async Task AcceptAsync(int target, CancellationToken closing)
    {
        while (true)
        {
            _ = JoinAsync(await _listener.AcceptSocketAsync(closing).ConfigureAwait(false), target, closing);
        }
    }

    private async Task JoinAsync(Socket caller, int target, CancellationToken closing)
    {
        using var called =
            new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        using (caller)
        {
            await _passable.Task.WaitAsync(closing).ConfigureAwait(false);
            await called.ConnectAsync(IPAddress.Loopback, target, closing).ConfigureAwait(false);
            await Task.WhenAll(PassAsync(caller, called, closing), PassAsync(called, caller, closing))
                .ConfigureAwait(false);
        }
    }

    private async Task PassAsync(Socket from, Socket to, CancellationToken closing)
    {
        var buffer = new byte[65536];
        try
        {
            while (await from.ReceiveAsync(buffer, closing).ConfigureAwait(false) is > 0 and var count)
            {
                await _passable.Task.WaitAsync(closing).ConfigureAwait(false);
                await to.SendAsync(buffer.AsMemory(0, count), closing).ConfigureAwait(false);
            }
        }
        finally
        {
            await _passable.Task.WaitAsync(closing).ConfigureAwait(false);
            to.Shutdown(SocketShutdown.Send);
        }
    }
}
