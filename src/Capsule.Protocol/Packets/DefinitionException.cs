namespace Capsule.Protocol;

/// <summary>A header, layout, expression or field value that cannot be used. The message names the mend.</summary>
/// <param name="message">What is wrong.</param>
public sealed class DefinitionException(string message) : Exception(ErrorText.Shorten(message))
{
    /// <summary>The key of the settings that is at fault, where the thrower was given several.</summary>
    internal string? Setting { get; init; }
}
