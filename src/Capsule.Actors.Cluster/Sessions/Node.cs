using Capsule.Actors.Cluster.Exporting;
using Capsule.Actors.Cluster.Importing;
using Capsule.Actors.Cluster.Wire;
using Capsule.Actors.Events;
using Capsule.Actors.Ports;

namespace Capsule.Actors.Cluster.Sessions;

/// <summary>
/// A station's part in a cluster, without the network: it opens sessions, and passes them messages, events and time.
/// It lives on the station's thread, and outlasts the actor systems that carry its messages.
/// </summary>
internal sealed class Node : IEventSink
{
    public static readonly TimeSpan TickEvery = TimeSpan.FromMilliseconds(500);

    private const int MaxSessions = 1024;
    private const int MaxInTransit = 65536;

    private readonly Dictionary<long, Session> _sessions = [];
    private readonly NodeContext _context;
    private readonly OwnPorts _own;
    private readonly RemotePorts _remote;
    private readonly Lazy<Fingerprint[]> _packets;
    private ITimer? _timer;
    private int _inTransit;
    private bool _guardsAreDue;

    public Node(NodeContext context)
    {
        (_context, _own, _remote) = (context, new OwnPorts(context), new RemotePorts(context));
        _packets = new(() => Fingerprints.Of(context.Station.Packets));
    }

    /// <summary>Any thread may read it.</summary>
    public Hello Hello => new(_context.Name, _context.Run, _context.Station.Ports.All.Exists(OwnPorts.IsOwn));

    public Task StartAsync() => _context.Station.Loop.InvokeAsync(() =>
    {
        _remote.AddNamed();
        _context.Station.Events.Add(this);
        return _timer = _context.Station.Loop.Clock.CreateTimer(_ => _context.Station.Loop.Post(Tick), null, TickEvery, TickEvery);
    });

    public Task StopAsync() => _context.Station.Loop.InvokeAsync(() =>
    {
        _timer?.Dispose();
        _own.Flush();
        EndSessions($"node {_context.Name} has stopped");
        return _timer = null;
    });

    /// <summary>Any thread may call this.</summary>
    public void Receive(IMessage message, IPeer from)
    {
        // Windows keep honest peers far below this.
        if (Interlocked.Increment(ref _inTransit) > MaxInTransit)
        {
            Interlocked.Decrement(ref _inTransit);
            _context.Station.Drops.For("cluster").Add();
            return;
        }

        _context.Station.Loop.Post(() =>
        {
            Interlocked.Decrement(ref _inTransit);
            Handle(message, from);
        });
    }

    /// <summary>The peers can no longer be reached the way that they were. Any thread may call this.</summary>
    public void Disconnect() =>
        _context.Station.Loop.Post(() => EndSessions($"node {_context.Name} is joining the cluster anew"));

    public void OnEvent(StationEvent happened)
    {
        _own.OnEvent(happened);
        if (happened is PacketReceived && !_guardsAreDue && _remote.Unanswered > 0)
        {
            _guardsAreDue = true;
            _context.Station.Loop.Post(CheckGuards);
        }
    }

    private void Handle(IMessage message, IPeer from)
    {
        switch (message)
        {
            case var _ when _timer is null:
                break;
            case Hello hello when hello.Run != _context.Run && PortNames.Fault(hello.Node) is null:
                Meet(hello, from);
                break;
            case Bye bye when _sessions.Remove(bye.Session, out var ended):
                ended.End(bye.Reason);
                break;
            case INumbered numbered when _sessions.TryGetValue(numbered.Head.Session, out var session):
                session.Receive(numbered);
                break;
            case Subscribe subscribe when _sessions.Count < MaxSessions && PortNames.Fault(subscribe.Node) is null:
                Live<OwnerSession>().Find(old => old.OtherRun == subscribe.Run)?.End("a newer session took its place");
                Add(new OwnerSession(_context, from, subscribe, _own, _packets.Value)).Receive(subscribe);
                break;
            case Ping ping:
                from.Tell(
                    new Bye(ping.Head.Session, $"node {_context.Name} has restarted, or had given up on the link"));
                break;
        }
    }

    private void Meet(Hello hello, IPeer from)
    {
        var known = _remote.SessionWith(hello.Node);
        if (hello.Node == _context.Name || (known is not null && known.Peer.Address != from.Address))
        {
            _context.Complain($"the node at {from.Address} is named {hello.Node}, as another is; rename one");
        }
        else if (known?.OtherRun != hello.Run)
        {
            known?.End($"node {hello.Node} has restarted");
            if (hello.HasPorts && _sessions.Count < MaxSessions && _remote.WantedOf(hello.Node) is [_, ..] wanted)
            {
                Add(new GuestSession(_context, from, hello, _remote, _packets.Value)).Open(wanted);
            }
        }
    }

    private void Tick()
    {
        Live<Session>().ForEach(session => session.Tick());
        _sessions.Values.Where(session => session.HasEnded).ToList().ForEach(session => _sessions.Remove(session.Id));
        _remote.ReportGaps();
    }

    private void CheckGuards()
    {
        _guardsAreDue = false;
        Live<GuestSession>().ForEach(session => session.CheckGuards());
    }

    private void EndSessions(string reason) => Live<Session>().ForEach(session => session.End(reason));

    private List<T> Live<T>()
        where T : Session => [.. _sessions.Values.OfType<T>().Where(session => !session.HasEnded)];

    private T Add<T>(T session)
        where T : Session => (T)(_sessions[session.Id] = session);
}
