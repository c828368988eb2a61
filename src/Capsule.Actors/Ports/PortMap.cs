using System.Collections.Immutable;
using Capsule.Actors.Settings;

namespace Capsule.Actors.Ports;

/// <summary>
/// The ports and merges of a plan, against which other sections' names are checked. A check that fails throws
/// <see cref="PlanException"/>.
/// </summary>
internal sealed record PortMap
{
    public ImmutableList<PortPlan> Ports { get; init; } = [];

    public ImmutableList<Merge> Merges { get; init; } = [];

    /// <summary>Says of a name that no port has yet whether it may belong to another station's port.</summary>
    public Func<string, bool> IsRemotePort { get; init; } = _ => false;

    /// <summary>Whether ports not listed here may come, with any framing: other stations' or a recording's.</summary>
    public bool HasUnlistedPorts { get; init; }

    public IEnumerable<string> PortNames => Ports.Select(port => port.Name);

    /// <summary>Ports and merges: whatever packets come from.</summary>
    public IEnumerable<string> SourceNames => PortNames.Concat(Merges.Select(merge => merge.Name));

    /// <summary>The ports on which the frames of a port or merge came in.</summary>
    public IReadOnlyList<string> OriginsOf(string source) =>
        Merges.Find(merge => merge.Name == source)?.Ports ?? [source];

    /// <summary>The listed ports behind these ports and merges. No names means all.</summary>
    public List<PortPlan> PortsOf(IReadOnlyList<string> sources) =>
        [.. Ports.Where(port => sources.Count == 0 || sources.SelectMany(OriginsOf).Contains(port.Name))];

    /// <summary>Whether some of them may have a framing that is not known here.</summary>
    public bool MayBeUnlisted(IReadOnlyList<string> sources) =>
        HasUnlistedPorts && (sources.Count == 0 || sources.SelectMany(OriginsOf).Except(PortNames).Any());

    /// <summary>The highest id that any of them carries, and no less than Capsule's.</summary>
    public uint MaxIdOf(IReadOnlyList<string> sources) => MayBeUnlisted(sources)
        ? uint.MaxValue
        : PortsOf(sources).Select(port => port.Options.Framing.CreateFramer().MaxId).Append(byte.MaxValue).Max();

    /// <summary>The merges that a port is a receiver of.</summary>
    public List<string> MergesOf(string port) =>
        [.. Merges.Where(merge => merge.Ports.Contains(port)).Select(merge => merge.Name)];

    public PortMap Add(PortPlan port)
    {
        CheckNewSource(port.Name);
        return this with { Ports = Ports.Add(port) };
    }

    public PortMap Add(Merge merge)
    {
        CheckNewSource(merge.Name);
        CheckPorts("ports", merge.Ports);
        return merge.Ports.Count > Merge.MaxReceivers || merge.Ports.Distinct().Count() != merge.Ports.Count
            ? throw new PlanException("ports", $"name each receiver once, and at most {Merge.MaxReceivers}")
            : PortsOf(merge.Ports).DistinctBy(port => port.IsLines).Count() > 1
                ? throw new PlanException("ports", "one sender cannot be heard both as lines and as binary frames")
            : merge.Window <= TimeSpan.Zero ? throw new PlanException("window", "the window must be longer than zero")
            : this with { Merges = Merges.Add(merge) };
    }

    public void CheckPorts(string key, IReadOnlyList<string> names) => Check(key, names, "port", [.. PortNames]);

    public void CheckSources(string key, IReadOnlyList<string> names) =>
        Check(key, names, "port or merge", [.. SourceNames]);

    private void CheckNewSource(string name)
    {
        var fault = SourceNames.Contains(name)
            ? $"a port or merge is named '{name}' already; rename one"
            : Actors.Ports.PortNames.Fault(name);
        if (fault is not null)
        {
            throw new PlanException(null, fault);
        }
    }

    private void Check(string key, IReadOnlyList<string> names, string kind, List<string> known)
    {
        if (names.Count == 0)
        {
            throw new PlanException(key, $"'{key}' is empty; name at least one {kind}");
        }

        if (names.FirstOrDefault(name => !known.Contains(name) && !IsRemotePort(name)) is { } unknown)
        {
            throw new PlanException(
                key, $"there is no {kind} {SavedText.Quote(unknown)}; {Suggestion.Hint(unknown, known)}");
        }
    }
}
