namespace Capsule.Actors.Settings.Hocon;

/// <summary>Opens a file and those that it includes, within limits that hold for all of them together.</summary>
internal sealed class Sources
{
    private readonly Stack<string> _open = new();
    private int _bytes;
    private int _includes;
    private int _values;

    public SectionSyntax Load(string path) => Parse(Read(path, "this file", new SettingsPlace(path, 0)), path);

    public SectionSyntax Parse(string text, string path) => Parse(text, path, scope: [], depth: 0);

    public SectionSyntax Include(SettingsPlace from, string name, bool optional, string[] scope, int depth)
    {
        if (name.Length == 0 || name.Any(char.IsControl))
        {
            throw from.Error($"{SavedText.Quote(name)} is not a file name; write each backslash twice");
        }

        var path = Path.Combine(Path.GetDirectoryName(from.File) ?? "", name);
        path = !File.Exists(path) && File.Exists(path + ".conf") ? path + ".conf" : path;
        var fault = _open.Contains(Path.GetFullPath(path)) ? $"'{path}' includes itself; remove this include"
            : _open.Count > SettingsLimits.IncludeDepth ? $"includes nest more than {SettingsLimits.IncludeDepth} deep"
            : ++_includes > SettingsLimits.Includes ? $"there are more than {SettingsLimits.Includes} includes"
            : null;
        return fault is not null ? throw from.Error(fault)
            : optional && !File.Exists(path) ? new SectionSyntax(from)
            : Parse(Read(path, $"'{path}'", from), path, scope, depth);
    }

    public void CountValue(SettingsPlace place)
    {
        if (++_values > SettingsLimits.Values)
        {
            throw place.Error($"there are more than {SettingsLimits.Values} values; is this the right file?");
        }
    }

    private SectionSyntax Parse(string text, string path, string[] scope, int depth)
    {
        _open.Push(Path.GetFullPath(path));
        var section = new Parser(new Scanner(text, path), this, scope, depth).File();
        _open.Pop();
        return section;
    }

    // A pipe or a device does not tell its length, so the limit is kept while reading.
    private string Read(string path, string label, SettingsPlace blame)
    {
        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
            using var content = new MemoryStream();
            var chunk = new byte[16 << 10];
            while (file.Read(chunk) is > 0 and var count)
            {
                if ((_bytes += count) > SettingsLimits.Bytes)
                {
                    throw (blame with { Line = Math.Max(1, blame.Line) }).Error(
                        $"{label} takes the settings beyond {SettingsLimits.Bytes >> 20} MiB; is it the right file?");
                }

                content.Write(chunk, 0, count);
            }

            return SavedText.Decode(content.ToArray());
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw blame.Error(cause switch
            {
                FileNotFoundException or DirectoryNotFoundException or ArgumentException =>
                    $"{label} does not exist; check the name",
                _ when Directory.Exists(path) => $"{label} is a folder; name a settings file inside it",
                UnauthorizedAccessException => $"there is no permission to read {label}",
                _ => $"{label} cannot be read: {cause.Message}",
            }, cause);
        }
    }
}
