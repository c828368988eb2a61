using System.Collections.Concurrent;
using Akka.Actor;
using Capsule.Actors.Cluster.Sessions;
using Capsule.Actors.Cluster.Wire;
using Capsule.Actors.Events;
using Capsule.Actors.Stations;
using Capsule.Actors.Transports;
using Capsule.Protocol;
using Microsoft.Extensions.Logging.Abstractions;

namespace Capsule.Actors.Cluster.Tests.Sessions;

/// <summary>Real stations on virtual clocks that disagree, joined by links that a test can hold up or break.</summary>
internal sealed class Bench : IAsyncDisposable
{
    private const int StepMs = 50;

    private readonly List<BenchNode> _nodes = [];
    private readonly ConcurrentDictionary<(string From, string To), Link> _links = new();

    public Link this[BenchNode from, BenchNode to] => _links.GetOrAdd((from.Name, to.Name), _ => new Link());

    /// <summary>With options for its radio, the node has one.</summary>
    public async Task<BenchNode> AddAsync(string name, string settings = "", PortOptions radio = null)
    {
        var node = new BenchNode(name, settings, radio, DateTimeOffset.UnixEpoch.AddYears(30 + (9 * _nodes.Count)));
        await node.Clock.AdvanceAsync(TimeSpan.FromHours(_nodes.Count));
        await node.Station.StartAsync();
        _nodes.Add(node);
        await RunAsync(200);
        return node;
    }

    /// <summary>It says nothing more, as after a power cut.</summary>
    public async Task KillAsync(BenchNode node)
    {
        _nodes.Remove(node);
        await node.Station.DisposeAsync();
        _nodes.ForEach(other => this[node, other].Messages.Clear());
    }

    public void Hold(BenchNode a, BenchNode b, bool held = true) => this[a, b].IsHeld = this[b, a].IsHeld = held;

    public async Task RunAsync(int milliseconds)
    {
        await SettleAsync();
        for (var passed = 0; passed < milliseconds; passed += StepMs)
        {
            foreach (var node in _nodes)
            {
                await node.Clock.AdvanceAsync(TimeSpan.FromMilliseconds(StepMs));
            }

            _nodes.ForEach(from => _nodes.ForEach(to => new Peer(this, from, to).Tell(from.Node.Hello)));
            await SettleAsync();
        }
    }

    public async Task SettleAsync()
    {
        for (var delivered = true; delivered;)
        {
            await Task.WhenAll(_nodes.Select(node => node.Station.Consumers.SettleAsync()));
            delivered = false;
            foreach (var (from, to) in _nodes.SelectMany(from => _nodes, (from, to) => (from, to)))
            {
                while (!this[from, to].IsHeld && this[from, to].Messages.TryDequeue(out var message))
                {
                    to.Node.Receive(message, new Peer(this, to, from));
                    delivered = true;
                }
            }
        }
    }

    public async ValueTask DisposeAsync() =>
        await Task.WhenAll(_nodes.Select(node => node.Station.DisposeAsync().AsTask()));

    internal sealed class Link
    {
        public ConcurrentQueue<IMessage> Messages { get; } = new();

        public bool IsHeld { get; set; }
    }

    private sealed class Peer(Bench bench, BenchNode from, BenchNode to) : IPeer
    {
        private readonly MessageSerializer _wire = new((ExtendedActorSystem)from.Station.System);

        public string Address => to.Name;

        public void Tell(IMessage message) =>
            bench[from, to].Messages.Enqueue(
                (IMessage)_wire.FromBinary(_wire.ToBinary(message), _wire.Manifest(message)));
    }
}

internal sealed class BenchNode : IStationPart, IEventSink
{
    private readonly ConcurrentQueue<StationEvent> _history = new();
    private readonly ConcurrentQueue<byte> _written = new();
    private readonly Preamble _preamble;

    public BenchNode(string name, string settings, PortOptions radio, DateTimeOffset wallClock)
    {
        (Name, Clock, _preamble) = (name, new VirtualClock(wallClock), radio?.Preamble ?? Preamble.Default);
        var builder = new StationBuilder().WithClock(Clock).WithLogging(NullLoggerFactory.Instance).WithCluster()
            .FromText($"capsule {{ cluster {{ node = {name}, listen = 1 }}\n{settings} }}");
        var plan = (radio is null ? builder : builder.AddPort("radio", Radio, radio)).Plan();
        Station = builder.Build(plan with { Parts = [new("cluster", this)] });
        Station.Events.Add(this);
        Radio.Written += frame => _written.Enqueue(frame[2]);
        var section = builder.Draft.Settings["capsule"]["cluster"];
        Node = new Node(new NodeContext(Station, new ClusterPlan(ClusterExtensions.Read(section, given: null))));
    }

    public string Name { get; }

    public VirtualClock Clock { get; }

    public Station Station { get; }

    public Node Node { get; }

    public MemoryDevice Radio { get; } = new();

    /// <summary>The ids of the frames that its radio was given.</summary>
    public int[] Written => [.. _written.Select(id => (int)id)];

    public List<T> All<T>() => [.. _history.OfType<T>()];

    public void Emit(byte id, params byte[] payload) =>
        Assert.True(Radio.EmitBytes(FrameEncoder.Encode(id, payload, _preamble)));

    public Task<SendResult> SendAsync(string port, byte id) => Station.SendAsync(port, id, new byte[] { 0 });

    public PortState StateOf(string port) => Station.Stats.Ports[port].State;

    public void OnEvent(StationEvent happened) => _history.Enqueue(happened);

    Task IStationPart.StartAsync(IStationContext context, CancellationToken cancellationToken) => Node.StartAsync();

    Task IStationPart.StopAsync() => Node.StopAsync();
}

internal static class Ended
{
    /// <summary>The result of what must be over by now; awaiting it on a virtual clock could hang.</summary>
    public static Task<T> Soon<T>(this Task<T> task) => task.WaitAsync(TimeSpan.FromSeconds(20));
}
