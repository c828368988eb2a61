using Capsule.Actors.Offline;
using Capsule.Actors.Recording.Format;
using Capsule.Actors.Recording.Mcap;
using Capsule.Protocol;

namespace Capsule.Actors.Recording.Reading;

/// <summary>One file of a recording, and what its first readable records say.</summary>
/// <param name="Path">Where it is.</param>
/// <param name="Length">Its size when it was opened.</param>
/// <param name="Start">The time of its first record, if it has a whole one.</param>
/// <param name="Station">Which station wrote it, if a copy of its description has survived.</param>
internal sealed record RecordedFile(string Path, long Length, DateTimeOffset? Start, StationSummary? Station)
{
    /// <summary>Null for a file of some other kind.</summary>
    /// <exception cref="InvalidDataException">It is a recording that this version cannot read.</exception>
    public static RecordedFile? Open(string path) => Scan(path).File;

    /// <summary>Whether this file goes on where another ends.</summary>
    public bool Follows(RecordedFile other) => IsSameRunAs(other) && Station!.Part == other.Station!.Part + 1;

    public bool IsSameRunAs(RecordedFile other) => Station is not null && Station.Run == other.Station?.Run;

    /// <summary>Reads them from the disk.</summary>
    /// <param name="withPackets">False leaves them unread, so that settings can stand in for damaged ones.</param>
    /// <exception cref="InvalidDataException">They are damaged.</exception>
    public StoredDefinitions ReadDefinitions(bool withPackets)
    {
        if (Station is null)
        {
            return new StoredDefinitions([], []);
        }

        if (Scan(Path) is not ({ } now, { } description) || now.Station != Station)
        {
            throw new InvalidDataException($"{Path} has been replaced since it was opened; open the recording again");
        }

        try
        {
            var packets = withPackets ? PacketDefinition.FromJson(description.Packets.GetRawText()) : [];
            return new StoredDefinitions(packets, description.Merges);
        }
        catch (DefinitionException fault)
        {
            throw new InvalidDataException($"{Path}: {fault.Message}; supply settings that define the packets", fault);
        }
    }

    public List<ChunkPlace> ReadIndex()
    {
        using var stream = OpenStream(Path);
        return McapIndex.Read(stream, StationRecording.Library);
    }

    /// <summary>Each message, with where its chunk ends.</summary>
    /// <param name="from">The start or the end of a chunk.</param>
    public IEnumerable<(McapItem<RecordedChannel> Message, long Position)> Messages(long from = 0)
    {
        using var stream = OpenStream(Path);
        using var scanner = new McapScanner(stream, from);
        foreach (var message in scanner.Messages(channel => ChannelOf(Path, channel)))
        {
            yield return (message, scanner.Position);
        }
    }

    private static (RecordedFile? File, StationDescription? Description) Scan(string path)
    {
        using var stream = OpenStream(path);
        using var scanner = new McapScanner(stream);
        var (file, hasOthers) = (new RecordedFile(path, stream.Length, null, null), false);
        foreach (var message in scanner.Messages(Select).Where(message => message.Channel is not null))
        {
            file = file with { Start = file.Start ?? McapLabel.TimeOf(message.Label.LogTime) };
            if (message.Channel!.Kind == ChannelKind.Station
                && StationDescription.Parse(message.Data.Span) is { } station)
            {
                return (file with { Station = StationSummary.Of(station) }, station);
            }
        }

        // A recording that was cut before its first chunk is empty, and no less a recording.
        return (file.Start is not null || (scanner.HasMagic && !hasOthers) ? file : null, null);

        RecordedChannel? Select(McapChannel channel)
        {
            var ours = ChannelOf(path, channel);
            hasOthers |= ours is null;
            return ours;
        }
    }

    private static RecordedChannel? ChannelOf(string path, McapChannel channel)
    {
        try
        {
            return RecordedChannel.From(channel);
        }
        catch (InvalidDataException fault)
        {
            throw new InvalidDataException($"{path}: {fault.Message}", fault);
        }
    }

    private static FileStream OpenStream(string path)
    {
        var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        if (!stream.CanSeek)
        {
            stream.Dispose();
            throw new InvalidDataException($"{path} is a pipe or a device; save the recording to a file first");
        }

        return stream;
    }
}
