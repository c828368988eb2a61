namespace Capsule.Actors.Settings;

/// <summary>Puts what a user wrote into an error message, as the station's own messages do.</summary>
public static class UserText
{
    /// <summary>The text in quotes: short, on one line, and unable to steer a terminal.</summary>
    public static string Quote(string? text) => SavedText.Quote(text);

    /// <summary>The end of a sentence about an unknown name: "did you mean 'baud'?", or else the known names.</summary>
    public static string Suggest(string given, IEnumerable<string> known) => Suggestion.Hint(given, known);
}
