using Capsule.Actors.Settings;
using Capsule.Actors.Stations;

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
        builder.Draft.Sections["cluster"] = (section, plan) =>
        {
            if (section is not null)
            {
                section.Apply(() => Add(Read(section, otherwise), plan));
            }
            else if (otherwise is not null)
            {
                Add(otherwise, plan);
            }
        };
        return builder;
    }

    private static void Add(ClusterOptions options, StationPlan plan)
    {
        var cluster = new ClusterPlan(options);
        plan.IsRemotePort = cluster.IsRemotePort;

        // A recording is read far from the pad, on a machine that has none of its keys.
        if (!plan.Lossless)
        {
            var trust = options.Tls is { } tls ? Membership.Trust.Load(tls, plan.Warnings) : null;
            plan.Parts.Add(station => new ClusterPart(station, cluster, trust));
        }
    }

    internal static ClusterOptions Read(SettingsNode section, ClusterOptions? given)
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
}
