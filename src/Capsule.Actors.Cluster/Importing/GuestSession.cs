using Akka.Event;
using Capsule.Actors.Cluster.Sessions;
using Capsule.Actors.Cluster.Wire;
using Capsule.Actors.Sending;

namespace Capsule.Actors.Cluster.Importing;

/// <summary>
/// Uses one owner's ports: takes their frames, and hands over sends, which it answers for until the owner does.
/// </summary>
internal sealed class GuestSession(NodeContext node, IPeer peer, Hello owner, RemotePorts remote, Fingerprint[] packets)
    : Session(node, peer, Random.Shared.NextInt64(), owner.Node, owner.Run)
{
    private readonly Dictionary<string, RemotePort> _ports = [];
    private readonly Dictionary<long, Handed> _handed = [];
    private readonly ForeignLocks _locks = new(node.Station);
    private readonly OwnerClock _clock = new();
    private long _taken;
    private long _renewedAt;

    private long Timeout => Node.Plan.Options.LinkTimeout.Ticks;

    public void Open(string[] wanted)
    {
        remote.Add(this);
        Lease = Node.Now + Timeout;
        Tell(new Subscribe(Next(), Node.Name, Node.Run, wanted, Timeout));
        Tell(new Ping(Next(), Node.Now));
    }

    public override void Tick()
    {
        base.Tick();
        Tell(new Ping(Next(), Node.Now));
        CheckGuards();
    }

    public void Write(string port, long opening, Outbound frame, Action<Outbound, SendResult> finish)
    {
        var expires = frame.ExpiresAt == Outbound.NeverExpires
            ? Outbound.NeverExpires
            : _clock.NoLaterThan(Node.TimeOf(frame.ExpiresAt));
        var write =
            new Write(Next(), port, opening, frame.Lane, expires, byte.CreateSaturating(frame.Id), frame.Payload);
        _handed[write.Head.Number] = new Handed(write.Head.Number, frame, finish);
        remote.Unanswered++;
        Tell(frame.Id > byte.MaxValue ? new WideWrite(write, frame.Id) : write);
    }

    public void Recall(Func<Outbound, bool> which)
    {
        foreach (var handed in _handed.Values.Where(handed => which(handed.Frame)))
        {
            Recall(handed);
        }
    }

    /// <summary>
    /// The owner cannot judge a guard, so a frame whose guard fails while it waits there is asked back.
    /// </summary>
    public void CheckGuards()
    {
        foreach (var handed in _handed.Values)
        {
            if (!handed.IsRecalled && (handed.Objection = handed.Frame.Objection()) is not null)
            {
                Recall(handed);
            }
        }
    }

    public void Hold(string port, string[] commands) => Tell(new Hold(Next(), port, commands));

    protected override void Handle(INumbered message)
    {
        switch (message)
        {
            case Pong pong:
                _clock.Note(pong.GuestTime, pong.OwnerTime, Node.Now);

                // From the question, not the answer: a pong that was held up says nothing about the present.
                Lease = pong.GuestTime + Timeout;
                Renew();
                break;
            case Definitions theirs:
                Compare(theirs.Packets);
                break;
            case PortNews news:
                Update(news, Link.Capsule);
                break;
            case FramedPortNews framed:
                Update(framed.News, framed.Link);
                break;
            case Batch batch:
                Take(batch);
                break;
            case Outcome outcome when _handed.Remove(outcome.Write, out var handed):
                Finish(handed, ResultOf(outcome, handed));
                break;
        }
    }

    protected override void Ended(string reason)
    {
        remote.Remove(this);
        foreach (var port in _ports.Values)
        {
            port.Lose(reason);
        }

        _locks.Clear();
        var unanswered = _handed.Values.OrderBy(handed => handed.Number).ToList();
        _handed.Clear();
        unanswered.ForEach(handed => Finish(
            handed,
            new SendResult(SendState.Failed, $"the outcome is unknown, and the frame may have left: {reason}")));
    }

    private void Update(PortNews news, Link link)
    {
        if (_clock.IsKnown && remote.Find(OtherNode, news.Port) is { } port)
        {
            _ports[news.Port] = port;
            var others = news.Holders.Where(holder => holder.Node != Node.Name);
            _locks.Set(port.Port, [.. others.Select(holder => new EmergencyLock(holder.Command, holder.Node))]);
            port.Update(this, news, link);
        }
    }

    private void Take(Batch batch)
    {
        var now = Node.Now;
        foreach (var burst in batch.Bursts)
        {
            if (burst.Bytes.Length is > 0 and <= Links.LongestFrame && _ports.TryGetValue(burst.Port, out var port))
            {
                port.Take(burst with { Time = _clock.Read(burst.Time, now) });
            }
        }

        _taken += batch.Cost();
        if (_taken - _renewedAt >= Batch.MaxSize)
        {
            Renew();
        }
    }

    private void Renew() => Tell(new Renew(Next(), _renewedAt = _taken, _clock.NoLaterThan(Lease)));

    private void Recall(Handed handed)
    {
        if (!handed.IsRecalled)
        {
            handed.IsRecalled = true;
            Tell(new Recall(Next(), handed.Number));
        }
    }

    private SendResult ResultOf(Outcome outcome, Handed handed)
    {
        if (outcome.State == SendState.Sent)
        {
            handed.Frame.WrittenAt = Node.TimestampOf(_clock.Written(outcome.OwnerTime, Node.Now));
            return new SendResult(SendState.Sent);
        }

        return outcome.State == SendState.Cancelled && handed.Objection is { } objection
            ? new SendResult(SendState.Refused, objection)
            : new SendResult(outcome.State, $"at node {OtherNode}, {outcome.Reason}");
    }

    private void Finish(Handed handed, SendResult result)
    {
        remote.Unanswered--;
        handed.Finish(handed.Frame, result);
    }

    private void Compare(Fingerprint[] theirs)
    {
        if (Fingerprints.Differences(packets, theirs).ToList() is [_, ..] names)
        {
            var warning = $"the definitions of node {OtherNode} differ from this node's, which apply here, in "
                + $"{string.Join(", ", names)}; give both the same header and packets";
            if (Node.Complain(warning))
            {
                Node.Station.Log.Warning("{0}", warning);
            }
        }
    }

    private sealed record Handed(long Number, Outbound Frame, Action<Outbound, SendResult> Finish)
    {
        public bool IsRecalled { get; set; }

        public string? Objection { get; set; }
    }
}
