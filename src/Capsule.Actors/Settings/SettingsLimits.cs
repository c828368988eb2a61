namespace Capsule.Actors.Settings;

/// <summary>What keeps a wrong file from taking long or running out of memory. docs/settings.md states them.</summary>
internal static class SettingsLimits
{
    /// <summary>For a file and all that it includes.</summary>
    public const int Bytes = 4 << 20;

    public const int Nesting = 64;
    public const int IncludeDepth = 16;
    public const int Includes = 1024;

    /// <summary>How many substitutions may wait for each other.</summary>
    public const int SubstitutionDepth = 128;

    /// <summary>How many values there may be, each copy that a substitution makes included.</summary>
    public const int Values = 1_000_000;
}
