namespace Capsule.Actors.Settings;

/// <summary>
/// A rule that holds for settings and for C# alike was broken. A reader of settings finds the line by the key.
/// </summary>
internal sealed class PlanException(string? key, string message) : ArgumentException(message)
{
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
