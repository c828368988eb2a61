using Capsule.Actors.Cluster.Sessions;
using Capsule.Actors.Cluster.Wire;
using Capsule.Actors.Sending;
using Capsule.Actors.Timing;
using Capsule.Actors.Transports;

namespace Capsule.Actors.Cluster.Importing;

/// <summary>
/// One attempt at another node's port. It opens if the owner's port is open, and fails when that closes.
/// </summary>
internal sealed class RemoteTransport(RemotePort port, NodeContext node) : IForwardingTransport, IAlignedTransport
{
    // Frames that may be unanswered, by lane. Routed ones are kept few, as an abort crosses the network behind them.
    private static readonly int[] Room = [4096, 1024, 256, 1024];

    private readonly HashSet<Outbound> _forwarded = [];
    private readonly int[] _used = new int[Room.Length];
    private (Memory<byte> Buffer, TaskCompletionSource<TransportRead> Done)? _read;
    private RemoteOpening? _opening;

    // What a read had no room for, of a burst that is one long frame.
    private ReadOnlyMemory<byte> _rest;

    public Stamp Arrived { get; private set; }

    public string? Refusal => _opening?.EndedBecause;

    public ValueTask OpenAsync(CancellationToken cancellationToken)
    {
        if ((_opening = port.Opening) is null)
        {
            return ValueTask.FromException(new IOException(port.Reason));
        }

        _opening.Reader = this;
        port.Port.Reframe(_opening.Link.Framing());
        return ValueTask.CompletedTask;
    }

    public ValueTask<TransportRead> ReadAsync(Memory<byte> buffer)
    {
        if (!_rest.IsEmpty || _opening!.Unread.First is not null)
        {
            return new(Read(buffer));
        }

        var done = new TaskCompletionSource<TransportRead>();
        _read = (buffer, done);
        Wake();
        return new(done.Task);
    }

    public void Wake()
    {
        if (_read is not var (buffer, done))
        {
            return;
        }

        if (_opening!.Unread.First is not null)
        {
            _read = null;
            done.SetResult(Read(buffer));
        }
        else if (_opening.EndedBecause is { } reason)
        {
            _read = null;
            done.SetException(new IOException(reason));
        }
    }

    public ValueTask WriteAsync(ReadOnlyMemory<byte> frame) =>
        throw new NotSupportedException("Frames are forwarded whole.");

    public void Forward(Outbound frame, Action<Outbound, SendResult> finish)
    {
        var lane = (int)frame.Lane;
        if (_used[lane] == Room[lane])
        {
            finish(frame, new SendResult(
                SendState.Refused,
                $"{Room[lane]} frames wait for port {port.Port.Name} already; send more slowly, or check the link"));
            return;
        }

        _used[lane]++;
        _forwarded.Add(frame);
        _opening!.Session.Write(_opening.Port, _opening.Number, frame, (_, result) =>
        {
            _used[lane]--;
            _forwarded.Remove(frame);
            finish(frame, result);
        });
    }

    public void Recall(Outbound frame) => _opening!.Session.Recall(handed => handed == frame);

    public ValueTask DisposeAsync()
    {
        if (_opening?.Reader == this)
        {
            _opening.Reader = null;
            _opening.Unread.DropAll();
            _opening.Session.Recall(_forwarded.Contains);
        }

        _read?.Done.SetCanceled();
        _read = null;
        return ValueTask.CompletedTask;
    }

    private TransportRead Read(Memory<byte> buffer)
    {
        if (_rest.IsEmpty)
        {
            var (burst, now) = (_opening!.Unread.Take(), node.Station.Loop.Now);
            var age = node.TimeOf(now.Timestamp) - burst.Time;
            (Arrived, _rest) = (new Stamp(now.UtcTicks - age, node.TimestampOf(burst.Time)), burst.Bytes);
        }

        var count = Math.Min(buffer.Length, _rest.Length);
        _rest[..count].CopyTo(buffer);
        _rest = _rest[count..];
        return new TransportRead(count);
    }
}
