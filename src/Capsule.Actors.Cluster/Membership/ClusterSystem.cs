using System.Net.Sockets;
using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Cluster.Tools.PublishSubscribe;
using Akka.Event;
using Capsule.Actors.Cluster.Sessions;
using Capsule.Actors.Supervision;
using Capsule.Actors.Transports.Sockets;

namespace Capsule.Actors.Cluster.Membership;

/// <summary>One life of a node as a member of Akka.Cluster.</summary>
internal static class ClusterSystem
{
    private static readonly TimeSpan LeavesWithin = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan EndsWithin = TimeSpan.FromSeconds(5);

    /// <summary>Completes when the member was downed, must join another cluster, or has been stopped.</summary>
    public static async Task RunAsync(NodeContext context, Node node, Trust? trust, Contacts contacts, Task stop)
    {
        await TryBindAsync(context.Plan.Listen).ConfigureAwait(false);

        // Akka blocks while it starts, which must not cost the pool one of its few threads.
        var system = await Task.Factory.StartNew(
            () => Create(context, trust),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default).ConfigureAwait(false);
        try
        {
            // Akka ignores certificates in silence if it is not also told to use them.
            var cluster = Akka.Cluster.Cluster.Get(system);
            if (trust is not null && cluster.SelfAddress.Protocol != "akka.ssl.tcp")
            {
                throw new InvalidOperationException("Akka has started without TLS");
            }

            var ended = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            system.ActorOf(
                ActorFactory.Props(typeof(Gateway), () => new Gateway(context, node, contacts, ended)), Gateway.Name);
            await (await Task.WhenAny(ended.Task, system.WhenTerminated, stop).ConfigureAwait(false))
                .ConfigureAwait(false);
            if (stop.IsCompleted && cluster.State.Members.Count > 1)
            {
                await cluster.LeaveAsync().WaitAsync(LeavesWithin)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
        finally
        {
            node.Disconnect();
            await system.Terminate().WaitAsync(EndsWithin).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static ActorSystem Create(NodeContext context, Trust? trust)
    {
        var log = context.Station.Log;
        var setup = ActorSystemSetup.Create(
            BootstrapSetup.Create().WithConfig(ClusterConfig.For(context.Plan, log.IsDebugEnabled)));
        var system = ActorSystem.Create(
            ClusterConfig.SystemName,
            trust is null ? setup : setup.And(trust.Setup(reason => context.Complain(reason))));
        system.EventStream.Subscribe(
            system.ActorOf(ActorFactory.Props(typeof(LogRelay), () => new LogRelay(log))), typeof(LogEvent));
        DistributedPubSub.Get(system);
        return system;
    }

    // Says plainly what is wrong with the address, and spares an actor system for each try.
    private static async Task TryBindAsync(HostAndPort listen)
    {
        var address = (await listen.ResolveAsync(CancellationToken.None).ConfigureAwait(false))[0];
        using var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(address);
    }

    /// <summary>
    /// Akka logs several warnings a second about an absent node. They are for debugging, not for operators.
    /// </summary>
    private sealed class LogRelay(ILoggingAdapter log) : UntypedActor
    {
        protected override void OnReceive(object message)
        {
            var entry = (LogEvent)message;
            log.Debug("cluster: {0} {1}", entry.Message, entry.Cause?.Message ?? "");
        }
    }
}
