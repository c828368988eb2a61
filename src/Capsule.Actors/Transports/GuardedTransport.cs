using Capsule.Actors.Loop;

namespace Capsule.Actors.Transports;

/// <summary>
/// Stands between a port and a user's own transport: it warns when a call blocks the station's thread, and turns a
/// broken contract into a port that is down.
/// </summary>
internal sealed class GuardedTransport(ITransport inner, string culprit) : ITransport
{
    // No peer leaves so often in so short a time. It is a stream's way of saying that it has ended.
    private const int MostEmptyReads = 8;
    private const long EmptyReadsMilliseconds = 100;

    private (int Peer, int Count, long Since) _emptyReads;
    private Exception? _broken;

    // What it throws is kept for the write, which fails the frame and takes the port down.
    public string? Refusal
    {
        get
        {
            using var call = new UserCallback(culprit);
            try
            {
                return inner.Refusal;
            }
            catch (Exception error)
            {
                _broken = error;
                return null;
            }
        }
    }

    /// <summary>Makes a connection, which is guarded unless it is one of ours.</summary>
    public static ITransport Create(ITransportFactory factory, TransportContext context, string? port = null)
    {
        var culprit = port is null ? $"the transport to {factory.Description}" : $"the transport of port {port}";
        using var call = new UserCallback(culprit);
        var transport = factory.Create(context);
        return transport is IBuiltInTransport || transport.GetType().Assembly == typeof(GuardedTransport).Assembly
            ? transport
            : new GuardedTransport(transport, culprit);
    }

    public ValueTask OpenAsync(CancellationToken cancellationToken)
    {
        using var call = new UserCallback(culprit);
        return inner.OpenAsync(cancellationToken);
    }

    public async ValueTask<TransportRead> ReadAsync(Memory<byte> buffer)
    {
        var read = await BeginRead(buffer).ConfigureAwait(false);
        var (now, (peer, count, since)) = (Environment.TickCount64, _emptyReads);
        _emptyReads = read.Count != 0 ? default
            : count > 0 && peer == read.Peer && now - since < EmptyReadsMilliseconds ? (peer, count + 1, since)
            : (read.Peer, 1, now);
        return _emptyReads.Count < MostEmptyReads
            ? read
            : throw new EndOfStreamException("its input has ended: the transport keeps reading no bytes");
    }

    public ValueTask WriteAsync(ReadOnlyMemory<byte> frame)
    {
        using var call = new UserCallback(culprit);
        return _broken is null ? inner.WriteAsync(frame) : ValueTask.FromException(_broken);
    }

    public ValueTask DisposeAsync()
    {
        using var call = new UserCallback(culprit);
        return inner.DisposeAsync();
    }

    private ValueTask<TransportRead> BeginRead(Memory<byte> buffer)
    {
        using var call = new UserCallback(culprit);
        return inner.ReadAsync(buffer);
    }
}

/// <summary>Marks a transport of another package of ours, which needs no guard.</summary>
internal interface IBuiltInTransport : ITransport;
