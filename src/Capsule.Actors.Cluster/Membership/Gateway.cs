using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Tools.PublishSubscribe;
using Akka.Event;
using Akka.Remote;
using Capsule.Actors.Cluster.Sessions;
using Capsule.Actors.Cluster.Wire;
using PubSub = Akka.Cluster.Tools.PublishSubscribe;

namespace Capsule.Actors.Cluster.Membership;

/// <summary>
/// The one actor that other nodes talk to. It finds a cluster to join, says hello to its members, and passes all else
/// to the station's thread. It stops when its actor system is of no more use.
/// </summary>
internal sealed class Gateway(NodeContext context, Node node, Contacts contacts, TaskCompletionSource ended)
    : UntypedActor, IWithTimers
{
    public const string Name = "gateway";

    private const string Topic = "nodes";

    // In ticks. A join cannot be taken back, so one that hangs needs a new actor system.
    private const int JoinWithin = 20;
    private const int AwaitedWithin = 10;
    private const int LonelyAfter = 30;

    private readonly Akka.Cluster.Cluster _cluster = Akka.Cluster.Cluster.Get(Context.System);
    private readonly IActorRef _mediator = DistributedPubSub.Get(Context.System).Mediator;
    private int _ticks;

    public ITimerScheduler Timers { get; set; } = null!;

    private string Here => NameOf(_cluster.SelfAddress);

    private string[] Members => [.. _cluster.State.Members.Select(member => NameOf(member.Address))];

    protected override void PreStart()
    {
        _mediator.Tell(new PubSub.Subscribe(Topic, Self));
        Context.System.EventStream.Subscribe(Self, typeof(ThisActorSystemQuarantinedEvent));
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), TimeSpan.Zero, Node.TickEvery);
        Become(Seeking);
    }

    private void Seeking(object message)
    {
        switch (message)
        {
            case Tick:
                KnockAt(contacts.All);
                if (++_ticks == AwaitedWithin)
                {
                    contacts.Awaited = null;
                }

                if (_ticks == LonelyAfter
                    && context.Plan.Seeds.Except([context.Plan.Advertised]).ToList() is [_, ..] seeds)
                {
                    context.Station.Log.Warning(
                        "No node answers at {0}, which will be retried; check that it runs, that it advertises exactly "
                        + "this address, and that both have the same tls authority, or none.",
                        string.Join(" or ", seeds));
                }

                break;
            case Knock knock when Meet(knock) is (Move.Found or Move.Join) and var move
                && !Islands.Strays(contacts.Awaited, knock.Members):
                _cluster.Join(move == Move.Found ? _cluster.SelfAddress : Sender.Path.Address);
                (_ticks, contacts.Awaited) = (0, null);
                Become(Joining);
                break;
            default:
                OnReceive(message);
                break;
        }
    }

    private void Joining(object message)
    {
        switch (message)
        {
            case Tick when Members.Contains(Here):
                Become(Joined);
                Joined(message);
                break;
            case Tick when ++_ticks == JoinWithin:
                Context.Stop(Self);
                break;
            default:
                OnReceive(message);
                break;
        }
    }

    private void Joined(object message)
    {
        switch (message)
        {
            case Tick when _cluster.IsTerminated
                || _cluster.SelfMember.Status is MemberStatus.Down or MemberStatus.Removed:
                Context.Stop(Self);
                break;
            case Knock knock when Meet(knock) == Move.Restart:
                contacts.Awaited = NameOf(Sender.Path.Address);
                Context.Stop(Self);
                break;
            case Tick:
                var reachable =
                    Members.Except(_cluster.State.Unreachable.Select(member => NameOf(member.Address))).ToList();
                reachable.ForEach(contacts.Remember);
                KnockAt(contacts.All.Except(reachable, StringComparer.OrdinalIgnoreCase));
                _mediator.Tell(new Publish(Topic, node.Hello), Self);
                break;
            default:
                OnReceive(message);
                break;
        }
    }

    // Shared by every state.
    protected override void OnReceive(object message)
    {
        if (message is ThisActorSystemQuarantinedEvent)
        {
            Context.Stop(Self);
        }
        else if (message is IMessage ours and not Knock)
        {
            node.Receive(ours, new Peer(Sender, Self));
        }
    }

    protected override void PreRestart(Exception reason, object message) => ended.TrySetException(reason);

    protected override void PostStop() => ended.TrySetResult();

    private static string NameOf(Address address) => FormattableString.Invariant($"{address.Host}:{address.Port}");

    private Move Meet(Knock knock)
    {
        if (!Sender.Path.Address.HasGlobalScope)
        {
            return Move.Stay;
        }

        var (other, members) = (NameOf(Sender.Path.Address), Members);
        contacts.Remember(other);
        if (!knock.IsAnswer)
        {
            Sender.Tell(new Knock(IsAnswer: true, members), Self);
        }

        return Islands.Meet(Here, members, other, knock.Members);
    }

    private void KnockAt(IEnumerable<string> addresses)
    {
        foreach (var address in addresses.Except([Here], StringComparer.OrdinalIgnoreCase))
        {
            Context.ActorSelection($"{_cluster.SelfAddress.Protocol}://{Context.System.Name}@{address}/user/{Name}")
                .Tell(new Knock(IsAnswer: false, Members), Self);
        }
    }

    private sealed record Tick : IDeadLetterSuppression;

    private sealed record Peer(IActorRef Gateway, IActorRef Self) : IPeer
    {
        public string Address => NameOf(Gateway.Path.Address);

        public void Tell(IMessage message) => Gateway.Tell(message, Self);
    }
}
