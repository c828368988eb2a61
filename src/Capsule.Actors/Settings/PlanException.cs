namespace Capsule.Actors.Settings;

/// <summary>
/// A rule that holds for settings and for C# alike was broken. If a feature throws it while its section is checked, it
/// becomes a <see cref="SettingsException"/> at the key's line.
/// </summary>
/// <param name="key">The key of the section that is at fault, if one is.</param>
/// <param name="message">What is wrong, and how to fix it.</param>
public sealed class PlanException(string? key, string message) : ArgumentException(message)
{
    /// <summary>The key of the section that is at fault, if one is.</summary>
    public string? Key => key;
}

internal static class PlanChecks
{
    /// <summary>Gives a broken rule the line of its key, or else of the section.</summary>
    public static T Locate<T>(this Setting? section, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (PlanException error) when (section is not null)
        {
            throw (error.Key is { } key ? section[key]?.Place : null)?.Error(error.Message)
                ?? section.KeyPlace.Error(error.Message);
        }
    }
}
