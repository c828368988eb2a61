using Akka.Actor;
using Capsule.Actors.Cluster.Sessions;
using Capsule.Actors.Cluster.Wire;
using Capsule.Actors.Ports;
using Capsule.Actors.Queues;
using Capsule.Actors.Transports;

namespace Capsule.Actors.Cluster.Importing;

/// <summary>Another node's port, which to this station is a device like any other. It outlasts sessions.</summary>
internal sealed class RemotePort : ITransportFactory
{
    private static readonly PortOptions Options = new() { RestartMin = TimeSpan.FromMilliseconds(20) };

    private readonly NodeContext _node;
    private readonly string _owner;
    private readonly string _name;
    private readonly DropCounter _gaps;
    private GuestSession? _session;
    private long? _run;
    private long _expected;
    private long _reported;
    private string[] _held = [];

    public RemotePort(NodeContext node, string owner, string name)
    {
        (_node, _owner, _name, _gaps) = (node, owner, name, node.Station.Drops.For($"gap:{owner}/{name}"));
        Reason = $"node {owner} has not offered this port yet; check that it runs, and the names in both settings";
        Port = new Port(new PortPlan($"{owner}/{name}", this, Options));
        Port.Outbox.LocksChanged += PassOnHolds;
        _ = node.Station.AddPortAsync(Port);
    }

    public Port Port { get; }

    public string Description => $"port {_name} of node {_owner}";

    /// <summary>The owner's port as it is open now, if it is.</summary>
    public RemoteOpening? Opening { get; private set; }

    /// <summary>Why it is not.</summary>
    public string Reason { get; private set; }

    public ITransport Create(TransportContext context) => new RemoteTransport(this, _node);

    public void Update(GuestSession session, PortNews news, Link link)
    {
        if (_session != session)
        {
            // A restarted owner counts afresh; what it read while it was down is nobody's loss.
            _expected = _run == session.OtherRun ? _expected : news.Frames;
            (_session, _run, _held) = (session, session.OtherRun, []);
            SkipTo(news.Frames);
            PassOnHolds();
        }

        if (news.Opening == 0)
        {
            Close($"at node {_owner}, {news.Reason}");
        }
        else if (news.Opening != Opening?.Number)
        {
            Close($"it has reopened at node {_owner}");
            Opening = new RemoteOpening(session, _name, news.Opening, new BurstQueue(_gaps.Add)) { Link = link };
            Port.Supervisor.Tell(new PortSupervisor.TryNow(), ActorRefs.NoSender);
        }
    }

    /// <summary>Takes a burst whose time is already ours.</summary>
    public void Take(Burst burst)
    {
        SkipTo(burst.First);
        _expected = burst.First + burst.Frames;
        if (Opening is null)
        {
            _gaps.Add(burst.Frames);
        }
        else
        {
            Opening.Add(burst);
        }
    }

    public void Lose(string reason)
    {
        _session = null;
        Close(reason);
    }

    public void ReportGap()
    {
        if (_gaps.Count - _reported is > 0 and var lost)
        {
            _reported += lost;
            _node.Station.Events.Report(FormattableString.Invariant(
                $"a gap on port {Port.Name}: {lost} of its frames never reached this node, and are not sent again"));
        }
    }

    private void SkipTo(long frame)
    {
        _gaps.Add(Math.Max(0, frame - _expected));
        _expected = frame;
    }

    private void Close(string reason)
    {
        Opening?.End(reason);
        (Opening, Reason) = (null, reason);
    }

    // Also while the owner's port is down, so that nothing slips out ahead of an abort when it opens.
    private void PassOnHolds()
    {
        string[] held =
            [.. Port.Outbox.Locks.Where(held => held.Node is null).Select(held => held.Command)];
        if (!held.SequenceEqual(_held))
        {
            _session?.Hold(_name, _held = held);
        }
    }
}
