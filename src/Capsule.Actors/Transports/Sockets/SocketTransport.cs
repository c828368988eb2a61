using System.Net;
using System.Net.Sockets;

namespace Capsule.Actors.Transports.Sockets;

/// <summary>The life of one socket: it is made once, ended once, and its failures are put into words.</summary>
internal abstract class SocketTransport(HostAndPort address) : ITransport
{
    private static readonly TimeSpan OpenTimeout = TimeSpan.FromSeconds(5);

    private readonly CancellationTokenSource _ended = new();
    private readonly Lock _gate = new();
    private Socket? _socket;
    private Task? _closing;

    public virtual string? Refusal => null;

    protected HostAndPort Address => address;

    protected Socket Socket => _socket ?? throw new IOException("the port is not open");

    protected CancellationToken Ended => _ended.Token;

    public async ValueTask OpenAsync(CancellationToken cancellationToken)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, Ended);
        patience.CancelAfter(OpenTimeout);
        try
        {
            var socket = await OpenSocketAsync(
                await address.ResolveAsync(patience.Token).ConfigureAwait(false), patience.Token).ConfigureAwait(false);
            lock (_gate)
            {
                _socket = _closing is null ? socket : null;
            }

            if (_socket is null)
            {
                socket.Dispose();
                throw new OperationCanceledException(Ended);
            }

            OnOpened();
        }
        catch (Exception cause) when (IsFailure(cause) && !cancellationToken.IsCancellationRequested)
        {
            throw Explain(cause is OperationCanceledException ? new SocketException((int)SocketError.TimedOut) : cause);
        }
    }

    public abstract ValueTask<TransportRead> ReadAsync(Memory<byte> buffer);

    public abstract ValueTask WriteAsync(ReadOnlyMemory<byte> frame);

    public ValueTask DisposeAsync()
    {
        _ended.Cancel();
        lock (_gate)
        {
            return new(_closing ??= _socket is null ? Task.CompletedTask : CloseAsync(_socket));
        }
    }

    protected static bool IsFailure(Exception cause) =>
        cause is SocketException or ObjectDisposedException or OperationCanceledException;

    /// <summary>Runs <paramref name="prepare"/> on a new socket, which does not outlive a failure.</summary>
    protected static async Task<Socket> MakeAsync(IPEndPoint at, SocketType type, Func<Socket, ValueTask> prepare)
    {
        DescriptorLimit.RequireRoom();
        var socket = new Socket(
            at.AddressFamily, type, type == SocketType.Stream ? ProtocolType.Tcp : ProtocolType.Udp);
        try
        {
            await prepare(socket).ConfigureAwait(false);
            return socket;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    protected IOException Explain(Exception cause) => cause is SocketException failure && !Ended.IsCancellationRequested
        ? address.Explain(failure)
        : new IOException("the port was closed", cause);

    protected abstract Task<Socket> OpenSocketAsync(IPEndPoint[] candidates, CancellationToken cancellationToken);

    protected virtual void OnOpened()
    {
    }

    protected abstract Task CloseAsync(Socket socket);
}
