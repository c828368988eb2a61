namespace Capsule.Actors.Settings;

/// <summary>Where something was written.</summary>
internal readonly record struct SettingsPlace(string File, int Line)
{
    /// <summary>The full path of the folder against which this file's relative paths are read.</summary>
    public string Folder => Path.GetDirectoryName(Path.GetFullPath(File))!;

    public SettingsException Error(string reason, Exception? cause = null) => new(File, Line, reason, cause);

    public override string ToString() => Line > 0 ? $"{File}:{Line}" : File;
}
