using Capsule.Actors.Loop;
using Capsule.Actors.Transports;

namespace Capsule.Actors.Faults;

/// <summary>One connection with a delay line in each direction. All its state lives on the station's thread.</summary>
internal sealed class FaultyTransport(FaultInjector injector, ITransport inner, TransportContext context)
    : ITrackingTransport, IBufferedTransport, IAlignedTransport
{
    private const int ReadSize = 4096;

    private readonly LoopSignal _changed = new(context.Loop, context.Time);
    private readonly DelayLine _in = new(context.Framing, context.Packets, context.Time);
    private readonly DelayLine _out = new(context.Framing, context.Commands, context.Time);
    private readonly ITrackingTransport? _tracker = inner as ITrackingTransport;
    private (ReadOnlyMemory<byte> Bytes, int Peer) _unread;
    private Exception? _inputEnded;
    private Exception? _broken;
    private (FaultScript? Script, long At) _nextUnplug;
    private Delivery? _passedOn;
    private bool _delivering;
    private bool _writing;

    public bool HadInputAtOpening => inner is IBufferedTransport { HadInputAtOpening: true };

    public bool StartsAtFrame => inner is IAlignedTransport { StartsAtFrame: true };

    public string? Refusal => inner.Refusal;

    public bool IsTracking => _tracker is { IsTracking: true };

    private static IOException Unplugged => new("the device was unplugged (an injected fault)");

    private LoopHop OnLoop => new(context.Loop);

    private long Now => context.Time.GetTimestamp();

    public async ValueTask OpenAsync(CancellationToken cancellationToken)
    {
        await OnLoop;
        injector.Watch(this);
        ThrowIfBroken();
        if (injector.Script.FailsToOpen())
        {
            throw new IOException("the device did not open (an injected fault)");
        }

        await inner.OpenAsync(cancellationToken).ConfigureAwait(false);
        _ = FillAsync();
    }

    public async ValueTask<TransportRead> ReadAsync(Memory<byte> buffer)
    {
        await OnLoop;
        if (_unread.Bytes.IsEmpty)
        {
            await WaitAsync(FaultDirection.In, () => _in.IsEmpty && _inputEnded is { } end ? throw end : _in.NextDue)
                .ConfigureAwait(false);
            await OnLoop;
            if (_in.IsFull)
            {
                _changed.Raise();
            }

            var piece = _in.Take();
            _unread = (piece.Bytes, piece.Peer);
        }

        var count = Math.Min(buffer.Length, _unread.Bytes.Length);
        _unread.Bytes[..count].CopyTo(buffer);
        _unread.Bytes = _unread.Bytes[count..];
        return new TransportRead(count, _unread.Peer);
    }

    public ValueTask WriteAsync(ReadOnlyMemory<byte> frame) => WriteAsync(frame, delivery: null);

    // A delayed frame counts as written once it is on the link, as with a radio that has taken it.
    public async ValueTask WriteAsync(ReadOnlyMemory<byte> frame, Delivery? delivery)
    {
        await OnLoop;
        await WaitAsync(FaultDirection.Out, () => _out.IsFull ? long.MaxValue : 0).ConfigureAwait(false);
        await OnLoop;
        if (delivery?.IsUnwanted(Now) == true)
        {
            return;
        }

        _out.Add(frame.Span, peer: 0, injector.Script.Out, delivery);
        if (!_delivering)
        {
            _ = DeliverAsync();
        }

        await WaitAsync(FaultDirection.None, () => _writing ? long.MaxValue : _out.SentAt).ConfigureAwait(false);

        // If the real transport has not got it, the injected link has delayed or lost it: it has left all the same.
        if (delivery is not null && delivery != _passedOn)
        {
            delivery.Hold();
            delivery.Release(left: true);
        }
    }

    public bool HasRoom(bool routed) => _tracker!.HasRoom(routed);

    public bool Poll() => _tracker!.Poll() || _delivering;

    public void Preempt() => _tracker!.Preempt();

    public ValueTask DisposeAsync()
    {
        injector.Forget(this);
        Break(new IOException("the port was closed"));
        _changed.Dispose();
        return inner.DisposeAsync();
    }

    /// <summary>The injector was told something. A brief unplug must not be missed, so it is noted at once.</summary>
    public void Notice(bool unplugged) => Break(unplugged ? Unplugged : null);

    private void Break(Exception? cause)
    {
        if (Interlocked.CompareExchange(ref _broken, cause, null) is null)
        {
            _changed.Raise();
        }
    }

    private async Task FillAsync()
    {
        var buffer = new byte[ReadSize];
        try
        {
            await OnLoop;
            while (true)
            {
                await WaitAsync(FaultDirection.None, () => _in.IsFull ? long.MaxValue : 0).ConfigureAwait(false);
                var (count, peer) = await inner.ReadAsync(buffer).ConfigureAwait(false);
                await OnLoop;
                _in.Add(buffer.AsSpan(0, count), peer, injector.Script.In);

                // Waking with the reader gives other ports their turn, however fast this one is.
                _changed.Raise();
                await _changed.Until();
            }
        }
        catch (Exception error)
        {
            await OnLoop;
            _inputEnded = error;
            _changed.Raise();
        }
    }

    private async Task DeliverAsync()
    {
        try
        {
            for (_delivering = true; !_out.IsEmpty; _changed.Raise())
            {
                await WaitAsync(FaultDirection.Out, () => _out.NextDue).ConfigureAwait(false);
                await OnLoop;
                _writing = true;
                await PassOnAsync(_out.Take()).ConfigureAwait(false);
                await OnLoop;
                _writing = false;
            }

            _delivering = false;
        }
        catch (Exception error)
        {
            Break(error);
        }
    }

    private ValueTask PassOnAsync(DelayLine.Piece piece) => (_passedOn = piece.Delivery) is { } delivery
        ? _tracker!.WriteAsync(piece.Bytes, delivery)
        : inner.WriteAsync(piece.Bytes);

    /// <summary>Waits until a timestamp, which may move, has come while the direction is not stalled.</summary>
    private async ValueTask WaitAsync(FaultDirection direction, Func<long> due)
    {
        await OnLoop;
        while (true)
        {
            var unpluggedAt = ThrowIfBroken();
            var readyAt = Math.Max(due(), injector.StalledUntil(direction, context.Time));
            if (readyAt <= Now)
            {
                return;
            }

            await _changed.Until(Math.Min(readyAt, unpluggedAt));
        }
    }

    /// <summary>Gives the timestamp of the next unplugging.</summary>
    private long ThrowIfBroken()
    {
        var script = injector.Script;
        var (isOut, until) = script.Spell(script.Options.Unplug, context.Time);

        // On a busy machine a short spell can be over before we wake.
        if (isOut || injector.IsUnplugged || (_nextUnplug.Script == script && Now >= _nextUnplug.At))
        {
            Break(Unplugged);
        }

        _nextUnplug = (script, until);
        return Volatile.Read(ref _broken) is { } cause ? throw cause : until;
    }
}
