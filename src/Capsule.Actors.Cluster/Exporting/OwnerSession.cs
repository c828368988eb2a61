using Capsule.Actors.Cluster.Sessions;
using Capsule.Actors.Cluster.Wire;
using Capsule.Actors.Ports;
using Capsule.Actors.Sending;

namespace Capsule.Actors.Cluster.Exporting;

/// <summary>
/// Serves one guest: sends it frames as fast as it takes them, and writes for it while its lease lasts.
/// </summary>
internal sealed class OwnerSession : Session
{
    private const int MaxWrites = 65536;

    private readonly Dictionary<long, GuestFrame> _writes = [];
    private readonly HashSet<string> _wanted;
    private readonly OwnPorts _ports;
    private readonly Fingerprint[] _packets;
    private readonly ForeignLocks _locks;
    private readonly BurstQueue _backlog;
    private long _sent;
    private long _taken;
    private bool _isServing;

    public OwnerSession(NodeContext node, IPeer peer, Subscribe subscribe, OwnPorts ports, Fingerprint[] packets)
        : base(node, peer, subscribe.Head.Session, subscribe.Node, subscribe.Run)
    {
        (_wanted, _ports, _packets) = ([.. subscribe.Ports], ports, packets);
        _locks = new ForeignLocks(node.Station);
        _backlog = new BurstQueue(node.Station.Drops.For($"node:{subscribe.Node}").Add);
        Lease = node.Now + subscribe.Timeout;
    }

    public bool Wants(string port) => _wanted.Contains(ClusterPlan.Any) || _wanted.Contains(port);

    public void Queue(Burst burst) => _backlog.Add(burst);

    public void SendBatches()
    {
        while (_backlog.First is not null && _sent - _taken < Batch.Window)
        {
            List<Burst> bursts = [];
            for (var size = 0; _backlog.First is { } next && ((size += next.Size()) <= Batch.MaxSize || bursts is []);)
            {
                bursts.Add(_backlog.Take());
            }

            var batch = new Batch(Next(), [.. bursts]);
            _sent += batch.Cost();
            Tell(batch);
        }
    }

    public void Announce(SharedPort shared)
    {
        var port = _ports.Find(shared.Name);
        var reason = port?.Outbox.IsOpen == true ? "" : port?.Stats.Reason ?? "the port was removed";
        Holder[] holders =
            [.. port?.Outbox.Locks.Select(held => new Holder(held.Command, held.Node ?? Node.Name)) ?? []];
        var news = new PortNews(Next(), shared.Name, port?.Outbox.Opening ?? 0, reason, shared.Frames, holders);
        Tell(shared.Link == Link.Capsule ? news : new FramedPortNews(news, shared.Link));
    }

    protected override void Handle(INumbered message)
    {
        switch (message)
        {
            case Ping ping:
                Tell(new Pong(Next(), ping.GuestTime, Node.Now));
                Serve();
                break;
            case Renew renew:
                (_taken, Lease) = (renew.Taken, renew.Lease);
                SendBatches();
                break;
            case Write write:
                Accept(write, write.Id);
                break;
            case WideWrite wide:
                Accept(wide.Write, wide.Id);
                break;
            case Recall recall when _writes.GetValueOrDefault(recall.Write) is { } frame:
                frame.Withdraw("its sender took it back");
                break;
            case Hold hold when Node.Plan.Options.RemoteSends && _ports.Find(hold.Port) is { } port:
                _locks.Set(port, [.. hold.Commands.Select(command => new EmergencyLock(command, OtherNode))]);
                break;
        }
    }

    protected override void Ended(string reason)
    {
        _ports.Remove(this);
        _writes.Values.ToList().ForEach(frame => frame.Withdraw(reason));
        _locks.Clear();
        _backlog.DropAll();
    }

    // After the first pong, without which the guest could not place a frame in time.
    private void Serve()
    {
        if (!_isServing)
        {
            _isServing = true;
            Tell(new Definitions(Next(), _packets));
            _ports.Add(this);
        }
    }

    private void Accept(Write write, uint id)
    {
        var port = _ports.Find(write.Port);
        SendResult? refusal = write switch
        {
            _ when !Node.Plan.Options.RemoteSends =>
                new(SendState.Refused, "sends from other nodes are not taken; remote-sends is off"),
            _ when _writes.Count >= MaxWrites =>
                new(SendState.Refused, $"{MaxWrites} frames of node {OtherNode} wait already"),
            _ when port?.Outbox.Opening != write.Opening =>
                new(SendState.Failed,
                    $"port {write.Port} closed while the frame was on its way, so it was not written"),
            _ => null,
        };
        if (refusal is { } result)
        {
            Answer(write, result);
            return;
        }

        var expiresAt = write.Expires == Outbound.NeverExpires ? write.Expires : Node.TimestampOf(write.Expires);
        port!.Outbox.Add(_writes[write.Head.Number] = new GuestFrame(this, write, id, port, expiresAt));
    }

    private void Answer(Write write, SendResult result)
    {
        _writes.Remove(write.Head.Number);
        Tell(new Outcome(Next(), write.Head.Number, result.State, result.Reason ?? "", Node.Now));
    }

    private sealed class GuestFrame(OwnerSession session, Write write, uint id, Port port, long expiresAt)
        : Outbound(id, write.Payload, write.Lane, expiresAt)
    {
        // The session's timer may be late, and the guest has told its sender by now that nothing more will happen.
        public override string? Objection() =>
            session.HasEnded || session.Node.Now >= session.Lease ? "the link to its sender is silent" : null;

        public override void Finish(SendResult result) => session.Answer(write, result);

        public void Withdraw(string reason)
        {
            if (port.Outbox.Withdraw(this))
            {
                Finish(new SendResult(SendState.Cancelled, reason));
            }
        }
    }
}
