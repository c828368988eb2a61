using Capsule.Actors.Settings;

namespace Capsule.Actors.Ports;

/// <summary>
/// Names of ports and merges go into URLs, file names and metric labels, and '/' marks another node's port.
/// </summary>
internal static class PortNames
{
    private const int MaxLength = 64;

    public static string? Fault(string name, string what = "port or merge") =>
        name.Length is > 0 and <= MaxLength && name[0] != '.'
            && name.All(c => char.IsLetterOrDigit(c) || c is '-' or '_' or '.')
            ? null
            : $"{SavedText.Quote(name)} cannot name a {what}; "
                + $"use up to {MaxLength} letters, digits, '-', '_' and '.'";
}
