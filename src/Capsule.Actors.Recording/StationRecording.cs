using Capsule.Actors.Offline;
using Capsule.Actors.Recording.Exporting;
using Capsule.Actors.Recording.Format;
using Capsule.Actors.Recording.Reading;
using Capsule.Protocol;

namespace Capsule.Actors.Recording;

/// <summary>Bytes that a port received in one read.</summary>
/// <param name="Port">The name of the port.</param>
/// <param name="Time">What the wall clock showed.</param>
/// <param name="Elapsed">
/// The time since the recording began. It never goes back, and leaves out pauses between runs.
/// </param>
/// <param name="Bytes">The bytes, which may be kept.</param>
public sealed record RecordedRead(string Port, DateTimeOffset Time, TimeSpan Elapsed, ReadOnlyMemory<byte> Bytes)
{
    /// <summary>Tells apart the clients of a port that listens.</summary>
    public int Peer { get; init; }
}

/// <summary>
/// A recorded file, or a folder of them in the order in which they were written. It holds no file open.
/// </summary>
public sealed class StationRecording
{
    internal const string Library = "Capsule.Actors";

    private readonly IReadOnlyList<RecordedFile> _files;
    private readonly IReadOnlyList<string> _skipped;
    private readonly FileSeeker _seeker = new();

    private StationRecording(IReadOnlyList<RecordedFile> files, IReadOnlyList<string> skipped) =>
        (_files, _skipped) = (files, skipped);

    /// <summary>The paths of its files.</summary>
    public IReadOnlyList<string> Files => [.. _files.Select(file => file.Path)];

    /// <summary>The time of the first record; the start of 1970 if there is none.</summary>
    public DateTimeOffset Start => _files.Select(file => file.Start).FirstOrDefault(start => start is not null)
        ?? DateTimeOffset.UnixEpoch;

    /// <summary>The time of the last record.</summary>
    public DateTimeOffset End => Last().Time;

    /// <summary>How long it is, without the pauses between runs.</summary>
    public TimeSpan Duration => Last().Elapsed;

    internal IReadOnlyList<RecordedFile> RecordedFiles => _files;

    /// <summary>The folder, if this is all that it holds.</summary>
    internal string? Folder { get; private init; }

    /// <summary>Opens a file, or the <c>.mcap</c> files of a folder.</summary>
    /// <exception cref="FileNotFoundException">There is nothing at the path.</exception>
    /// <exception cref="InvalidDataException">
    /// There is no recording at the path, or it is of a later format.
    /// </exception>
    public static StationRecording Open(string path)
    {
        if (!Directory.Exists(path))
        {
            var file = File.Exists(path)
                ? RecordedFile.Open(path)
                : throw new FileNotFoundException(
                    $"{path} does not exist; name a recording, or a folder of them", path);
            return file is not null
                ? new([file], [])
                : throw new InvalidDataException($"{path} is not a Capsule recording; for a raw capture, use decode");
        }

        var (files, skipped) = (new List<RecordedFile>(), new List<string>());
        foreach (var name in Directory.EnumerateFiles(path, "*.mcap").Order(StringComparer.Ordinal))
        {
            if (RecordedFile.Open(name) is not { } file)
            {
                skipped.Add($"{name} is not a Capsule recording, and was left out");
            }
            else
            {
                files.Add(file);
            }
        }

        // Not by name: the wall clock may have stepped during a run.
        var ordered = files.OrderBy(file => file.Station?.Started ?? file.Start ?? DateTimeOffset.MaxValue)
            .ThenBy(file => file.Station?.Run, StringComparer.Ordinal).ThenBy(file => file.Station?.Part);
        return files.Count > 0
            ? new([.. ordered], skipped) { Folder = Path.GetFullPath(path) }
            : throw new InvalidDataException($"{path} holds no recordings (*.mcap)");
    }

    /// <summary>
    /// What the ports received, in order. It is read from the disk as it is enumerated, in constant memory.
    /// </summary>
    /// <param name="onWarning">Told of each place where the recording is cut or damaged.</param>
    public IEnumerable<RecordedRead> Reads(Action<string>? onWarning = null) =>
        from entry in Entries(onWarning ?? (_ => { }))
        where entry is { Channel.Kind: ChannelKind.In, Data.IsEmpty: false }
        let port = entry.Channel.Port!.Name
        select new RecordedRead(port, entry.Time, entry.Elapsed, entry.Data) { Peer = entry.Sequence };

    /// <summary>Writes the recording in another format.</summary>
    /// <returns>The paths of the files that were written.</returns>
    /// <exception cref="ArgumentException">
    /// A filter names a packet that is not defined, or does not suit the format.
    /// </exception>
    public Task<IReadOnlyList<string>> ExportAsync(ExportOptions options, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(options);
        return Task.Run(() => new Exporter(this, options).RunAsync(cancellationToken), cancellationToken);
    }

    /// <summary>
    /// Splits it where the stored definitions change between runs. Within a run, a replay follows each reload.
    /// </summary>
    public IReadOnlyList<StationRecording> SplitByDefinitions()
    {
        List<List<RecordedFile>> parts = [[]];
        StationSummary? before = null;
        foreach (var file in _files)
        {
            if (before is not null && file.Station is { } now && now.Run != before.Run
                && now.DefinitionsHash != before.DefinitionsHash)
            {
                parts.Add([]);
            }

            before = file.Station ?? before;
            parts[^1].Add(file);
        }

        return [.. parts.Select((files, index) => new StationRecording(files, index == 0 ? _skipped : []))];
    }

    /// <summary>The first file whose description has survived.</summary>
    internal RecordedFile? FirstDescribed => _files.FirstOrDefault(file => file.Station is not null);

    /// <summary>Every packet that is defined at any time.</summary>
    internal IEnumerable<PacketDefinition> ReadPackets() => _files.DistinctBy(file => file.Station?.DefinitionsHash)
        .SelectMany(file => file.ReadDefinitions(withPackets: true).Packets);

    /// <summary>The definitions that it starts with.</summary>
    /// <exception cref="InvalidDataException">The packets are damaged, or differ between runs.</exception>
    internal StoredDefinitions? ReadDefinitions(bool withPackets) =>
        withPackets && SplitByDefinitions() is [_, var second, ..]
            ? throw new InvalidDataException($"the definitions change at {second.Files[0]}; replay each part that "
                + $"{nameof(SplitByDefinitions)}() gives, or supply settings that define the packets")
            : FirstDescribed?.ReadDefinitions(withPackets);

    /// <summary>The entries. With a window, most of those outside it are left out.</summary>
    internal IEnumerable<Entry> Entries(Action<string> warn, RecordingPoint? from = null, RecordingPoint? to = null)
    {
        var undescribed = _files.Where(file => file is { Start: not null, Station: null })
            .Select(file => $"{file.Path}: its packet definitions are lost");
        foreach (var warning in _skipped.Concat(undescribed))
        {
            warn(warning);
        }

        return Timeline.Of(_files, new EntryReader(Start, warn), _seeker, from, to);
    }

    /// <summary>The first entry within a window, if there is one.</summary>
    internal Entry? FirstBetween(RecordingPoint? from, RecordingPoint? to) =>
        Entries(_ => { }, from, to).Between(from, to).Cast<Entry?>().FirstOrDefault();

    private Entry Last() => Entries(_ => { }, from: TimeSpan.MaxValue).LastOrDefault(new Entry { Time = Start });
}
