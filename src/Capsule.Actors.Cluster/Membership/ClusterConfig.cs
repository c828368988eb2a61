using Akka.Cluster.Hosting;
using Akka.Cluster.Hosting.SBR;
using Akka.Cluster.Tools.PublishSubscribe;
using Akka.Configuration;
using Akka.Hosting;
using Akka.Remote.Hosting;
using Capsule.Actors.Cluster.Wire;
using Microsoft.Extensions.DependencyInjection;

namespace Capsule.Actors.Cluster.Membership;

/// <summary>The settings of the cluster's actor system. The station's <c>akka</c> section cannot loosen them.</summary>
internal static class ClusterConfig
{
    public const string SystemName = "capsule";

    // Membership, publishing, the envelope of a message to a path, and ours. Every other serializer is replaced.
    private static readonly string[] Serializers = ["akka-cluster", "akka-pubsub", "akka-containers", "capsule"];

    // Times are short, since the worst that a wrong suspicion costs is a rejoin.
    private static readonly string Own = $$"""
        akka {
          loggers = []
          stdout-loglevel = OFF
          log-dead-letters = off
          scheduler.tick-duration = 25ms
          coordinated-shutdown { run-by-clr-shutdown-hook = off, run-by-actor-system-terminate = off, exit-clr = off }
          actor {
            provider = cluster
            serializers.capsule = "{{typeof(MessageSerializer).AssemblyQualifiedName}}"
            serialization-bindings { "{{typeof(IMessage).AssemblyQualifiedName}}" = capsule }
          }
          remote {
            untrusted-mode = on
            trusted-selection-paths = [
              "/user/{{Gateway.Name}}", "/system/distributedPubSubMediator",
              "/system/cluster/core/daemon", "/system/cluster/heartbeatReceiver"
            ]

            # Each side writes only on connections that it made. Else, when two nodes call each other at once, one can
            # be left answering for ever on a connection that the other no longer reads.
            use-passive-connections = off
            retry-gate-closed-for = 500ms
            handshake-timeout = 5s
            flush-wait-on-shutdown = 200ms
            shutdown-timeout = 2s
            dot-netty.tcp { connection-timeout = 5s, tcp-reuse-addr = off }
          }
          cluster {
            run-coordinated-shutdown-when-down = off
            periodic-tasks-initial-delay = 100ms
            gossip-interval = 500ms
            leader-actions-interval = 250ms
            allow-weakly-up-members = 1s
            retry-unsuccessful-join-after = 1s
            split-brain-resolver.stable-after = 3s
            pub-sub.gossip-interval = 250ms
          }
        }
        """;

    public static Config For(ClusterPlan plan, bool logs)
    {
        var (beat, pause) = (TimeSpan.FromSeconds(1), plan.Options.LinkTimeout);
        var remote = new RemoteOptions
        {
            HostName = plan.Listen.Host,
            Port = plan.Listen.Port,
            PublicHostName = plan.Advertised.Host,
            PublicPort = plan.Advertised.Port,
            TransportFailureDetector = new() { HeartbeatInterval = beat, AcceptableHeartbeatPause = 2 * pause },
        };
        var cluster = new Akka.Cluster.Hosting.ClusterOptions
        {
            SplitBrainResolver = new KeepMajorityOption(),
            FailureDetector = new() { HeartbeatInterval = beat, AcceptableHeartbeatPause = pause },
        };

        // Akka.Hosting only writes the settings. As a host it would end the process when its node is downed.
        var hosted = new AkkaConfigurationBuilder(new ServiceCollection(), SystemName).WithRemoting(remote)
            .WithClustering(cluster);
        var own = $"""
            {Own}
            akka.loglevel = {(logs ? "INFO" : "OFF")}
            akka.remote.dot-netty.tcp.enable-ssl = {(plan.Options.Tls is null ? "off" : "on")}
            """;
        var config = ConfigurationFactory.ParseString(own)
            .WithFallback(hosted.Configuration.Value)
            .WithFallback(DistributedPubSub.DefaultConfig());
        return RefusalsFor(config).WithFallback(config);
    }

    private static Config RefusalsFor(Config config)
    {
        Config[] layers =
        [
            config,
            ConfigurationFactory.Default(),
            ConfigurationFactory.FromResource<Akka.Remote.RemoteSettings>("Akka.Remote.Configuration.Remote.conf"),
            ConfigurationFactory.FromResource<Akka.Cluster.ClusterSettings>("Akka.Cluster.Configuration.Cluster.conf"),
        ];
        var lines = layers.SelectMany(layer => layer.GetConfig("akka.actor.serializers").AsEnumerable())
            .Select(serializer => serializer.Key).Except(Serializers)
            .Select(name => $"akka.actor.serializers.{name} = \"{typeof(RefusingSerializer).AssemblyQualifiedName}\"");
        return ConfigurationFactory.ParseString(string.Join('\n', lines));
    }
}
