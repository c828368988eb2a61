using Capsule.Protocol;

namespace Capsule.Actors;

/// <summary>
/// A mistake in a settings file. The message reads <c>FILE:LINE: what is wrong, and the likely mend</c>.
/// </summary>
public sealed class SettingsException : Exception
{
    /// <summary>Describes a mistake on a line, or in the file as a whole when <paramref name="line"/> is 0.</summary>
    public SettingsException(string file, int line, string reason, Exception? cause = null)
        : base((line > 0 ? $"{file}:{line}: " : $"{file}: ") + ErrorText.Shorten(reason), cause) =>
        (File, Line, Reason) = (file, line, ErrorText.Shorten(reason));

    /// <summary>The file that holds the mistake, which may be an included one.</summary>
    public string File { get; }

    /// <summary>The line, counted from 1; 0 when the file could not be read at all.</summary>
    public int Line { get; }

    /// <summary>What is wrong and the likely mend, without the place.</summary>
    public string Reason { get; }
}
