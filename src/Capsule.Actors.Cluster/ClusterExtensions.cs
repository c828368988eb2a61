using Capsule.Actors.Settings;

namespace Capsule.Actors.Cluster;

/// <summary>Joins a station to others, whose ports it then has as <c>NODE/PORT</c>.</summary>
public static class ClusterExtensions
{
    /// <summary>Joins a cluster if the settings have a <c>cluster</c> section.</summary>
    public static StationBuilder WithCluster(this StationBuilder builder) => Plug(builder, otherwise: null);

    /// <summary>Joins a cluster. A <c>cluster</c> section in the settings overrides this, key by key.</summary>
    public static StationBuilder WithCluster(this StationBuilder builder, ClusterOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        return Plug(builder, options);
    }

    private static StationBuilder Plug(StationBuilder builder, ClusterOptions? otherwise)
    {
        ArgumentNullException.ThrowIfNull(builder);
        return builder.AddFeature(new Feature(otherwise));
    }

    internal static ClusterOptions Read(Setting section, ClusterOptions? given)
    {
        section.AllowOnly("node", "listen", "seeds", "advertise", "want", "remote-sends", "link-timeout", "tls");
        given ??= new(
            section.Required("node", "pad").AsString(), section.Required("listen", "\"127.0.0.1:8431\"").AsString());
        return given with
        {
            Node = section["node"]?.AsString() ?? given.Node,
            Listen = section["listen"]?.AsString() ?? given.Listen,
            Seeds = section["seeds"]?.AsStrings() ?? given.Seeds,
            Advertise = section["advertise"]?.AsString() ?? given.Advertise,
            Want = section["want"]?.AsStrings() ?? given.Want,
            RemoteSends = section["remote-sends"]?.AsBoolean() ?? given.RemoteSends,
            LinkTimeout = section["link-timeout"]?.AsDuration() ?? given.LinkTimeout,
            Tls = section["tls"]?.AllowOnly("certificate", "key", "authority") is { } tls
                ? new ClusterTls(
                    tls.Required("certificate", "pad.crt").AsPath(),
                    tls.Required("key", "pad.key").AsPath(),
                    tls.Required("authority", "team.crt").AsPath())
                : given.Tls,
        };
    }

    private sealed class Feature(ClusterOptions? otherwise) : IRemotePortsFeature
    {
        public string Section => "cluster";

        public Func<string, bool>? RemotePorts(Setting? section) =>
            section.Locate(() => PlanOf(section)) is { } cluster ? cluster.IsRemotePort : null;

        // A recording is read far from the pad, on a machine that has none of its keys.
        public IStationPart? Configure(Setting? section, IStationPlan plan)
        {
            List<string> warnings = [];
            return plan.IsOffline || PlanOf(section) is not { } cluster ? null : new ClusterPart(
                cluster, cluster.Options.Tls is { } tls ? Membership.Trust.Load(tls, warnings) : null, warnings);
        }

        private ClusterPlan? PlanOf(Setting? section) =>
            (section is null ? otherwise : Read(section, otherwise)) is { } options ? new ClusterPlan(options) : null;
    }
}
