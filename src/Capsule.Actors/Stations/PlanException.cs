using Capsule.Actors.Ports;
using Capsule.Actors.Settings;

namespace Capsule.Actors.Stations;

/// <summary>
/// A rule that holds for settings and for C# alike was broken. A reader of settings finds the line by the key.
/// </summary>
internal sealed class PlanException(string? key, string message) : ArgumentException(message)
{
    public string? Key => key;
}

internal static class PlanChecks
{
    public static void CheckNewSource(this StationPlan plan, string name)
    {
        var fault = plan.SourceNames.Contains(name)
            ? $"a port or merge is named '{name}' already; rename one"
            : PortNames.Fault(name);
        if (fault is not null)
        {
            throw new PlanException(null, fault);
        }
    }

    public static void CheckPorts(this StationPlan plan, string key, IReadOnlyList<string> names) =>
        plan.Check(key, names, "port", [.. plan.PortNames]);

    public static void CheckSources(this StationPlan plan, string key, IReadOnlyList<string> names) =>
        plan.Check(key, names, "port or merge", [.. plan.SourceNames]);

    /// <summary>Gives a broken rule the line of its key, or else of the section.</summary>
    public static void Apply(this SettingsNode section, Action add)
    {
        try
        {
            add();
        }
        catch (PlanException error)
        {
            throw (error.Key is { } key ? section[key]?.Place : null)?.Error(error.Message)
                ?? section.KeyPlace.Error(error.Message);
        }
    }

    private static void Check(
        this StationPlan plan, string key, IReadOnlyList<string> names, string kind, List<string> known)
    {
        if (names.Count == 0)
        {
            throw new PlanException(key, $"'{key}' is empty; name at least one {kind}");
        }

        if (names.FirstOrDefault(name => !known.Contains(name) && !plan.IsRemotePort(name)) is { } unknown)
        {
            throw new PlanException(
                key, $"there is no {kind} {SavedText.Quote(unknown)}; {Suggestion.Mend(unknown, known)}");
        }
    }
}
