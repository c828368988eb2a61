using System.Runtime.CompilerServices;
using Akka;
using Akka.Actor;
using Akka.Actor.Setup;
using Akka.DependencyInjection;
using Akka.Event;
using Akka.Hosting;
using Capsule.Actors.Hosting;
using Capsule.Actors.Stations;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Capsule.Actors;

/// <summary>Runs a station under Akka.Hosting, so that it starts and stops with the host.</summary>
public static class CapsuleHostingExtensions
{
    private static readonly ConditionalWeakTable<ActorSystem, Lazy<Station>> Stations = [];

    /// <summary>
    /// Adds an actor system with a station in it, and lets any service ask for that <see cref="Station"/>. The station
    /// stops after every other hosted service, so those can still send as they stop. After <c>AddAkka</c>, the station
    /// goes into that actor system.
    /// </summary>
    public static IServiceCollection AddCapsule(this IServiceCollection services, Action<StationBuilder> configure)
    {
        ArgumentNullException.ThrowIfNull(configure);
        return services.AddCapsule((station, _) => configure(station));
    }

    /// <inheritdoc cref="AddCapsule(IServiceCollection, Action{StationBuilder})"/>
    public static IServiceCollection AddCapsule(
        this IServiceCollection services, Action<StationBuilder, IServiceProvider> configure)
    {
        ArgumentNullException.ThrowIfNull(services);
        ArgumentNullException.ThrowIfNull(configure);

        // A second AddAkka would replace the first one's configuration, so that one is extended.
        if (services.LastOrDefault(service => service.ServiceType == typeof(AkkaConfigurationBuilder)) is
            { IsKeyedService: false, ImplementationFactory: { } earlier })
        {
            services.AddSingleton(provider => AddStation((AkkaConfigurationBuilder)earlier(provider), provider));
        }
        else
        {
            services.AddAkka("station", (akka, provider) => AddStation(akka, provider));
        }

        return services.AddCapsule();

        AkkaConfigurationBuilder AddStation(AkkaConfigurationBuilder akka, IServiceProvider provider) =>
            akka.WithCapsule(station => configure(station, provider));
    }

    /// <summary>
    /// For a station that <see cref="WithCapsule"/> adds: lets any service ask for it, and stops it after them all.
    /// Call it after <c>AddAkka</c>, whose delegate runs too late to add services.
    /// </summary>
    public static IServiceCollection AddCapsule(this IServiceCollection services) =>
        services.StopAkkaLast().AddSingleton(provider => provider.GetRequiredService<ActorSystem>().GetStation());

    /// <summary>
    /// Adds a check of the station's ports: healthy when all are open, degraded when some are, and unhealthy when none
    /// is or the station has stopped.
    /// </summary>
    /// <param name="checks">The host's health checks.</param>
    /// <param name="name">The check's name.</param>
    /// <param name="ports">Only these ports count; all if left out.</param>
    /// <param name="tags">For choosing checks.</param>
    public static IHealthChecksBuilder AddCapsule(
        this IHealthChecksBuilder checks,
        string name = "capsule",
        IReadOnlyList<string>? ports = null,
        IEnumerable<string>? tags = null)
    {
        ArgumentNullException.ThrowIfNull(checks);
        return checks.Add(new HealthCheckRegistration(
            name,
            provider => new StationHealthCheck(
                provider.GetService<Station>() ?? provider.GetRequiredService<ActorSystem>().GetStation(), ports),
            failureStatus: null,
            tags));
    }

    /// <summary>Adds a station to an actor system. <see cref="GetStation"/> finds it again.</summary>
    public static AkkaConfigurationBuilder WithCapsule(
        this AkkaConfigurationBuilder akka, Action<StationBuilder> configure)
    {
        ArgumentNullException.ThrowIfNull(configure);
        var builder = new StationBuilder();
        configure(builder);
        var plan = builder.Plan();
        akka.Setups.Add(new StationSetup(builder, plan));
        akka.AddHocon(plan.AkkaConfig.WithFallback(HostShutdown.Config), HoconAddMode.Prepend);
        return akka.AddStartup((system, _) =>
        {
            var station = system.GetStation();
            if (HostShutdown.ServicesThatStopLater(station.Services) is [_, ..] later)
            {
                station.Log.Warning(
                    "{0} will stop after the station, and so cannot send as it stops; call AddAkka before adding it.",
                    string.Join(", ", later));
            }

            var lastPhase = CoordinatedShutdown.PhaseBeforeActorSystemTerminate;
            CoordinatedShutdown.Get(system).AddTask(lastPhase, "capsule-station", async () =>
            {
                await station.StopAsync().ConfigureAwait(false);
                return Done.Instance;
            });
            return station.StartAsync();
        });
    }

    /// <summary>The station that <see cref="WithCapsule"/> added to this system.</summary>
    /// <exception cref="InvalidOperationException">It added none.</exception>
    public static Station GetStation(this ActorSystem system) =>
        Stations.GetValue(system, _ => new(() => Build(system))).Value;

    private static Station Build(ActorSystem system)
    {
        var setup = system.Settings.Setup.Get<StationSetup>().GetOrElse(null!)
            ?? throw new InvalidOperationException(
                "This actor system has no station; call WithCapsule when you configure it, or call AddCapsule after "
                + "AddAkka, which replaces an earlier actor system.");
        return setup.Builder.Build(
            setup.Plan, system, DependencyResolver.For(system).Resolver.GetService<IServiceProvider>());
    }

    private sealed class StationSetup(StationBuilder builder, StationPlan plan) : Setup
    {
        public StationBuilder Builder => builder;

        public StationPlan Plan => plan;
    }
}
