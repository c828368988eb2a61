namespace Capsule.Testing;

public static class Installed
{
    /// <summary>
    /// Where a program is on the path or among the system's servers, or null. Names that <c>|</c> separates are tried
    /// in turn.
    /// </summary>
    public static string? Find(string names) => (
        from name in names.Split('|')
        from folder in (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).Append("/usr/sbin")
        select Path.Join(folder, name)).FirstOrDefault(File.Exists);
}
