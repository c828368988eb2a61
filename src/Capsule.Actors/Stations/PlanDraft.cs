using Capsule.Actors.Commands;
using Capsule.Actors.Faults;
using Capsule.Actors.Handlers;
using Capsule.Actors.Merges;
using Capsule.Actors.Packets;
using Capsule.Actors.Ports;
using Capsule.Actors.Routes;
using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Actors.Stations;

/// <summary>
/// What a builder has been told. Completing it joins that with the settings, each step needing those before it.
/// </summary>
internal sealed class PlanDraft
{
    private static readonly string[] CoreSections = [.. PacketCatalog.Sections, "ports", "commands", "routes", "merge"];

    public SettingsNode? Settings { get; set; }

    public IHeaderReader? Headers { get; set; }

    public List<PortPlan> Ports { get; } = [];

    public List<PacketKind> Kinds { get; } = [];

    public List<Func<StationPlan, CommandDefinition>> Commands { get; } = [];

    public List<Route> Routes { get; } = [];

    public List<Merge> Merges { get; } = [];

    public List<HandlerPlan> Handlers { get; } = [];

    /// <summary>
    /// The sections that optional packages own, by key. Each reader gets its node, or null, once the ports are known
    /// and before anything that names one is checked.
    /// </summary>
    public OrderedDictionary<string, Action<SettingsNode?, StationPlan>> Sections { get; } = [];

    /// <summary>Changes every port, as a test does that swaps devices for virtual ones.</summary>
    public Func<PortPlan, PortPlan> MapPort { get; set; } = port => port;

    /// <summary>
    /// For captures and recordings: no port opens, nothing is sent, and input comes through <see cref="PortFeed"/>.
    /// </summary>
    public bool WithoutDevices { get; set; }

    public StationPlan Complete()
    {
        var capsule = CapsuleSection();
        var plan = new StationPlan { Lossless = WithoutDevices, AkkaSettings = Settings?["akka"] };
        plan.Handlers.AddRange(Handlers);

        Ports.ForEach(port => port.AddTo(plan));
        PortSettings.Read(capsule?["ports"], plan);
        foreach (var (key, read) in Sections)
        {
            read(capsule?[key], plan);
        }

        Merges.ForEach(merge => merge.AddTo(plan));
        MergeSettings.Read(capsule?["merge"], plan);

        var catalog = PacketCatalog.Read(capsule, Headers, plan.SourceNames);
        plan.Constants = catalog.Constants;
        plan.Kinds.AddRange(catalog.Packets.Select(packet => new PacketKind(packet)));
        Kinds.ForEach(kind => AddKind(kind, plan));

        Commands.ForEach(define => plan.Commands.Add(define(plan)));
        CommandSettings.Read(capsule?["commands"], catalog, plan);
        Routes.ForEach(route => route.AddTo(plan));
        RouteSettings.Read(capsule?["routes"], catalog, plan);
        Handlers.ForEach(handler => CheckFilter(handler, plan));
        FaultSettings.Read(capsule?["ports"], catalog, plan);
        return Finish(plan);
    }

    private SettingsNode? CapsuleSection()
    {
        if (Settings is null)
        {
            return null;
        }

        // The root may hold a user's own keys, for substitutions, but not ours in the wrong place or misspelt.
        string[] sections = [.. CoreSections, .. Sections.Keys];
        foreach (var key in Settings.Children.Where(key => key.Name is not ("capsule" or "akka")))
        {
            if (sections.Contains(key.Name))
            {
                throw key.KeyPlace.Error(
                    $"'{key.Name}' belongs inside capsule {{ ... }}; move it, or check the braces above");
            }

            if (Suggestion.Nearest(key.Name, ["capsule", "akka"]) is { } meant)
            {
                throw key.KeyPlace.Error($"unknown key {SavedText.Quote(key.Name)}; did you mean '{meant}'?");
            }
        }

        return Settings.Required("capsule", "{ ports { radio { serial = /dev/ttyACM0 } } }").AllowOnly(sections);
    }

    private static void AddKind(PacketKind kind, StationPlan plan)
    {
        var definition = kind.Definition;
        var attached = false;
        for (var i = 0; i < plan.Kinds.Count; i++)
        {
            if (plan.Kinds[i] is { Definition: var known } other && other.GetType() == typeof(PacketKind)
                && known.Id == definition.Id && known.Length == definition.Length
                && definition.ConflictWith([known]) is not null)
            {
                (plan.Kinds[i], attached) = (kind with { Definition = known }, true);
            }
        }

        if (!attached)
        {
            plan.Kinds.Add(
                definition.ConflictWith(plan.Packets) is { } conflict ? throw new PlanException(null, conflict) : kind);
        }
    }

    // A port may be added later, so this cannot be an error.
    private static void CheckFilter(HandlerPlan handler, StationPlan plan) => plan.Warnings.AddRange(
        from port in handler.Options.Ports
        where !plan.SourceNames.Contains(port) && !plan.IsRemotePort(port) && !plan.Lossless
        select $"handler {handler.Name} listens to port {SavedText.Quote(port)}, which is not there yet");

    private StationPlan Finish(StationPlan plan)
    {
        plan.Warnings.AddRange(Settings?.Warnings ?? []);
        if (WithoutDevices)
        {
            plan.Commands.Clear();
            plan.Routes.Clear();
            plan.Warnings.Clear();
        }

        var ports = plan.Ports.ConvertAll(port => WithoutDevices ? port with { Transport = null } : MapPort(port));
        plan.Ports.Clear();
        plan.Ports.AddRange(ports);
        plan.Warnings.AddRange(ports.Select(port => port.FaultWarning).OfType<string>());
        return plan;
    }
}
