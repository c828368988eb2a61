using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Configuration;
using Akka.Hosting.Logging;
using Microsoft.Extensions.Logging;

namespace Capsule.Actors.Stations;

/// <summary>The actor system of a station that has no host.</summary>
internal static class OwnSystem
{
    private const string Quiet = """
        akka {
          loglevel = WARNING
          log-dead-letters-during-shutdown = off
          coordinated-shutdown.run-by-clr-shutdown-hook = off
        }
        """;

    private static readonly string ToLoggerFactory = $$"""
        akka {
          stdout-loglevel = OFF
          loggers = ["{{typeof(LoggerFactoryLogger).AssemblyQualifiedName}}"]
        }
        """;

    public static ActorSystem Create(StationPlan plan, ILoggerFactory? loggers, Config? overrides = null)
    {
        try
        {
            var config = (overrides?.WithFallback(plan.AkkaConfig) ?? plan.AkkaConfig).WithFallback(
                ConfigurationFactory.ParseString(loggers is null ? Quiet : $"{Quiet}\n{ToLoggerFactory}"));
            var setup = ActorSystemSetup.Create(BootstrapSetup.Create().WithConfig(config));
            return ActorSystem.Create("station", loggers is null ? setup : setup.And(new LoggerFactorySetup(loggers)));
        }
        catch (Exception error) when (plan.AkkaSettings is { } section)
        {
            throw section.KeyPlace.Error($"Akka refuses this section: {error.Message}", error);
        }
    }
}
