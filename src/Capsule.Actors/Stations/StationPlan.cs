using Akka.Configuration;
using Capsule.Actors.Commands;
using Capsule.Actors.Handlers;
using Capsule.Actors.Merges;
using Capsule.Actors.Ports;
using Capsule.Actors.Routes;
using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Actors.Stations;

/// <summary>Something optional that runs beside the ports, such as a recorder or a web server.</summary>
internal interface IStationPart
{
    /// <summary>Called after the handlers have started and before any port opens.</summary>
    Task StartAsync(CancellationToken cancellationToken);

    /// <summary>Called after the ports have closed, also if it never started. It has about a second.</summary>
    Task StopAsync();
}

/// <summary>All that a station will be, checked, with nothing opened yet.</summary>
internal sealed class StationPlan
{
    public List<PortPlan> Ports { get; } = [];

    public List<PacketKind> Kinds { get; } = [];

    public IEnumerable<PacketDefinition> Packets => Kinds.Select(kind => kind.Definition);

    public Constants Constants { get; set; } = Constants.None;

    public List<CommandDefinition> Commands { get; } = [];

    public List<Route> Routes { get; } = [];

    public List<Merge> Merges { get; } = [];

    public List<HandlerPlan> Handlers { get; } = [];

    public List<Func<Station, IStationPart>> Parts { get; } = [];

    /// <summary>What is allowed but risky. <c>check</c> prints these, and a station logs them as it starts.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>The settings file's <c>akka</c> section.</summary>
    public SettingsNode? AkkaSettings { get; init; }

    public Config AkkaConfig =>
        AkkaSettings is null ? Config.Empty : ConfigurationFactory.ParseString($"akka {AkkaSettings.ToHocon()}");

    /// <summary>
    /// Input comes from files and can wait, so no consumer drops anything. No device opens and nothing is sent.
    /// </summary>
    public bool Lossless { get; init; }

    /// <summary>Says of a name that no port has yet whether it may belong to another station's port.</summary>
    public Func<string, bool> IsRemotePort { get; set; } = _ => false;

    public IEnumerable<string> PortNames => Ports.Select(port => port.Name);

    /// <summary>The ports on which the frames of a port or merge came in.</summary>
    public IReadOnlyList<string> OriginsOf(string source) =>
        Merges.Find(merge => merge.Name == source)?.Ports ?? [source];

    /// <summary>Ports and merges: whatever packets come from.</summary>
    public IEnumerable<string> SourceNames => PortNames.Concat(Merges.Select(merge => merge.Name));
}
