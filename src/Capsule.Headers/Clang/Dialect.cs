namespace Capsule.Headers;

/// <summary>What the headers themselves show of how they are compiled.</summary>
/// <param name="IsC">Whether the language is C, not C++.</param>
/// <param name="IsSketch">Whether <c>Arduino.h</c> comes first without being included.</param>
/// <param name="Defines">Macros that the user did not name. The user's own win.</param>
internal sealed record Dialect(bool IsC, bool IsSketch, IReadOnlyList<string> Defines);
