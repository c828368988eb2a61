namespace Capsule.Actors.Transports.Serial;

/// <summary>Another process that has a device open, through the descriptor at <paramref name="Link"/>.</summary>
internal sealed record DeviceUser(string Name, string Link, string Device)
{
    public bool StillHasIt => DeviceUsers.Target(Link) == Device;
}

/// <summary>
/// Finds in Linux's <c>/proc</c> the programs that opened a device before us: no lock keeps those out. Only root
/// sees the processes of other users.
/// </summary>
internal static class DeviceUsers
{
    // A port adds one each time it opens. They are looked for together, because one look reads every process's files.
    private static readonly List<(string Device, Action<List<DeviceUser>> Found)> Wanted = [];
    private static bool _isSearching;

    /// <summary>Returns at once. <paramref name="found"/> is called on another thread, if there are any.</summary>
    public static void Find(string device, Action<List<DeviceUser>> found)
    {
        lock (Wanted)
        {
            Wanted.Add((device, found));
            if (!_isSearching)
            {
                _isSearching = true;
                _ = DeviceWorkers.Run(Search);
            }
        }
    }

    public static string? Target(string link) => Try(() => new FileInfo(link).LinkTarget);

    private static void Search()
    {
        while (TakeWanted() is { Count: > 0 } wanted)
        {
            var users = (Try(() => Directory.GetDirectories("/proc")) ?? [])
                .Where(folder => int.TryParse(Path.GetFileName(folder), out var id) && id != Environment.ProcessId)
                .SelectMany(process => UsesBy(process, wanted.Contains));
            foreach (var device in users.GroupBy(user => user.Device))
            {
                wanted[device.Key].ToList().ForEach(found => found([.. device]));
            }
        }
    }

    private static ILookup<string, Action<List<DeviceUser>>> TakeWanted()
    {
        lock (Wanted)
        {
            var wanted = Wanted.ToLookup(search => search.Device, search => search.Found);
            Wanted.Clear();
            _isSearching = wanted.Count > 0;
            return wanted;
        }
    }

    private static List<DeviceUser> UsesBy(string process, Func<string, bool> isWanted)
    {
        var files = (Try(() => Directory.GetFileSystemEntries($"{process}/fd")) ?? [])
            .Select(link => (Link: link, Target: Target(link) ?? "")).ToList();
        var uses = files.FindAll(file => isWanted(file.Target));
        if (uses.Count == 0)
        {
            return [];
        }

        // Whoever plays the device on a pseudo-terminal, as socat does, holds our end open too, and does not read it.
        var played = files.Where(file => file.Target.EndsWith("/ptmx", StringComparison.Ordinal))
            .SelectMany(file => Try(() => File.ReadAllLines($"{process}/fdinfo/{Path.GetFileName(file.Link)}")) ?? [])
            .Where(line => line.StartsWith("tty-index:", StringComparison.Ordinal))
            .Select(line => $"/dev/pts/{line["tty-index:".Length..].Trim()}").ToHashSet();
        var program = Try(() => File.ReadAllText($"{process}/comm"))?.Trim();
        var name = $"{program} (process {Path.GetFileName(process)})";
        uses.RemoveAll(use => played.Contains(use.Target));
        return uses.ConvertAll(use => new DeviceUser(name, use.Link, use.Target));
    }

    private static T? Try<T>(Func<T?> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException)
        {
            // The process has ended, or is another user's.
            return null;
        }
    }
}
