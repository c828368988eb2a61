using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors.Sending;

/// <summary>
/// The frames that wait for one port, and the rules for which may go. It is not a mailbox, because an emergency must
/// reach into it at once. It lives on the station's thread, and does no I/O.
/// </summary>
internal sealed class Outbox(string port, int capacity, IFraming framing)
{
    private static long _openings;

    private readonly List<Outbound> _emergencies = [];
    private readonly List<Outbound> _ordinary = [];
    private readonly Queue<Outbound> _routed = new();
    private readonly List<EmergencyLock> _locks = [];
    private (EmergencyLock Lock, RequestTime Time)? _latestLock;
    private bool _tookEmergencyLast;
    private string? _closedBecause = $"port {port} has not opened yet";

    /// <summary>Raised whenever <see cref="Locks"/> has changed.</summary>
    public event Action? LocksChanged;

    /// <summary>Called with each frame that is offered, whether or not it is then accepted.</summary>
    public Action<Outbound>? Offered { get; set; }

    /// <summary>Called whenever a frame was added.</summary>
    public Action? Added { get; set; }

    /// <summary>Called when a frame is withdrawn, in case it has gone on into the transport's buffers.</summary>
    public Action<Outbound>? Recalled { get; set; }

    /// <summary>Called when an emergency takes the port, for the frames in the transport's buffers.</summary>
    public Action? Locked { get; set; }

    /// <summary>Where frames wait once they have left here, if the port is another station's.</summary>
    public IForwardingTransport? Forwarder { get; set; }

    public IFraming Framing { get; set => (field, Framer) = (value, value.CreateFramer()); } = framing;

    public IFramer Framer { get; private set; } = framing.CreateFramer();

    public QuestionSlot Questions => field ??= new QuestionSlot(() => (IsEmpty ? null : Added)?.Invoke());

    /// <summary>
    /// The timestamp from which some frame may go. Only questions wait for an open question; other frames pass them.
    /// </summary>
    public long ReadyAt => _emergencies.Count + _routed.Count > 0 || _ordinary.Exists(frame => frame.Question is null)
        ? long.MinValue
        : Questions.FreeAt;

    /// <summary>A number that is new each time a port opens, and zero while it is closed.</summary>
    public long Opening { get; private set; }

    public IReadOnlyList<EmergencyLock> Locks => _locks;

    public bool IsOpen => _closedBecause is null;

    /// <summary>Whether an emergency command has taken the port.</summary>
    public bool IsLocked => _locks.Count > 0;

    public bool IsEmpty => _emergencies.Count + _ordinary.Count + _routed.Count == 0;

    public bool HasOnlyRouted => _emergencies.Count + _ordinary.Count == 0;

    /// <summary>No ordinary frame expires before this timestamp.</summary>
    public long NextExpiry { get; private set; } = Outbound.NeverExpires;

    /// <summary>Why a frame of this lane would be refused now, if it would.</summary>
    public string? Refusal(Lane lane) =>
        lane is Lane.Ordinary or Lane.Routed && _locks is [var emergency, ..]
            ? $"{emergency} is active on port {port}"
        : _closedBecause is not null ? _closedBecause
        : lane is Lane.Ordinary or Lane.DuringEmergency && _ordinary.Count >= capacity
            ? $"{capacity} frames wait for port {port} already; send more slowly, or check that the device reads"
        : null;

    /// <summary>
    /// Why a request is void: an emergency that was asked for after it got here first. It must not follow that out.
    /// </summary>
    public string? Overtaken(RequestTime requested) =>
        _latestLock is var (emergency, time) && requested.MayPrecede(time)
            ? $"{emergency} took port {port} after this was requested"
            : null;

    public void Add(Outbound frame)
    {
        Offered?.Invoke(frame);
        if (Overtaken(frame.Requested) is { } overtaken)
        {
            frame.Finish(new SendResult(SendState.Cancelled, overtaken));
            return;
        }

        if ((FramingRefusal(frame) ?? Refusal(frame.Lane)) is { } refusal)
        {
            frame.Finish(new SendResult(SendState.Refused, refusal));
            return;
        }

        switch (frame.Lane)
        {
            case Lane.Emergency:
                _emergencies.Add(frame);
                break;
            case Lane.Ordinary or Lane.DuringEmergency:
                _ordinary.Add(frame);
                NextExpiry = Math.Min(NextExpiry, frame.ExpiresAt);
                break;
            default:
                if (_routed.Count >= capacity)
                {
                    _routed.Dequeue().Finish(new SendResult(SendState.Expired, "newer frames needed its place"));
                }

                _routed.Enqueue(frame);
                break;
        }

        Added?.Invoke();
    }

    /// <summary>Takes a frame back without finishing it. False means that it is being written, or is over.</summary>
    public bool Withdraw(Outbound frame)
    {
        Forwarder?.Recall(frame);
        Recalled?.Invoke(frame);
        return _ordinary.Remove(frame) || _emergencies.Remove(frame);
    }

    /// <summary>
    /// The next frame that may be written at this moment. Those that may not are finished on the way.
    /// </summary>
    public Outbound? Take(long now)
    {
        while (TakeNext(mayAsk: Questions.FreeAt <= now) is { } frame)
        {
            if (frame.ExpiresAt <= now)
            {
                frame.Finish(Expired);
            }
            else if (frame.Objection() is { } objection)
            {
                frame.Finish(new SendResult(SendState.Refused, objection));
            }
            else
            {
                _tookEmergencyLast = frame.Lane == Lane.Emergency;
                return frame;
            }
        }

        return null;
    }

    /// <summary>
    /// Tells senders in time, also while the wire is stuck. Nobody waits for a routed frame's result.
    /// </summary>
    public void Expire(long now)
    {
        if (NextExpiry > now)
        {
            return;
        }

        var expired = _ordinary.FindAll(frame => frame.ExpiresAt <= now);
        _ordinary.RemoveAll(frame => frame.ExpiresAt <= now);
        NextExpiry = _ordinary.Count == 0 ? Outbound.NeverExpires : _ordinary.Min(frame => frame.ExpiresAt);
        expired.ForEach(frame => frame.Finish(Expired));
    }

    public void Open() => (_closedBecause, Opening) = (null, Interlocked.Increment(ref _openings));

    /// <summary>Fails everything that waits, so that nothing stale goes out after a reconnect.</summary>
    public void Close(string reason)
    {
        (_closedBecause, Opening) = (reason, 0);
        FinishAll(TakeAll(_ => true), new SendResult(SendState.Failed, reason));
    }

    /// <summary>Cancels ordinary and routed frames, and refuses them until <see cref="Release"/>.</summary>
    public void Lock(EmergencyLock emergency, RequestTime requested)
    {
        _locks.Add(emergency);
        _latestLock = _latestLock?.Time is { } latest
            ? (emergency, new(Math.Max(latest.Timestamp, requested.Timestamp), Math.Max(latest.Order, requested.Order)))
            : (emergency, requested);
        Locked?.Invoke();
        LocksChanged?.Invoke();
        FinishAll(
            TakeAll(frame => frame.Lane is Lane.Ordinary or Lane.Routed),
            new SendResult(SendState.Cancelled, $"{emergency} took the port"));
    }

    public void Release(EmergencyLock emergency)
    {
        _locks.Remove(emergency);
        LocksChanged?.Invoke();
    }

    private SendResult Expired => new(SendState.Expired, $"it waited too long for port {port}");

    private static void FinishAll(List<Outbound> frames, SendResult result) =>
        frames.ForEach(frame => frame.Finish(result));

    private static Outbound? TakeFirst(List<Outbound> lane, bool mayAsk)
    {
        var index = mayAsk ? 0 : lane.FindIndex(frame => frame.Question is null);
        if (index < 0 || lane.Count == 0)
        {
            return null;
        }

        var first = lane[index];
        lane.RemoveAt(index);
        return first;
    }

    private string? FramingRefusal(Outbound frame)
    {
        try
        {
            return frame.IsText && Framing is not LineFraming && IsOpen
                ? $"port {port} does not carry lines of text; give it framing = lines, or send an id and a payload"
                : frame.Question is BareQuestion && Forwarder is not null
                ? $"port {port} is another node's, and only that node can tell which line answers; ask there"
                : Framer.GetRefusal(frame.Id, frame.Payload.Span);
        }
        catch (Exception error)
        {
            return $"the framing of port {port} threw {error.GetType().Name}: {error.Message}";
        }
    }

    // On a slow link an emergency's repeats are always due, so they take turns with what may go during it.
    private Outbound? TakeNext(bool mayAsk) =>
        (_tookEmergencyLast && _emergencies.TrueForAll(frame => frame.IsRepeat) ? TakeFirst(_ordinary, mayAsk) : null)
        ?? TakeFirst(_emergencies, mayAsk: true)
        ?? TakeFirst(_ordinary, mayAsk)
        ?? (_routed.TryDequeue(out var routed) ? routed : null);

    private List<Outbound> TakeAll(Predicate<Outbound> which)
    {
        List<Outbound> frames = [.. _emergencies.FindAll(which), .. _ordinary.FindAll(which), .. _routed];
        _emergencies.RemoveAll(which);
        _ordinary.RemoveAll(which);
        _routed.Clear();
        return frames;
    }
}
