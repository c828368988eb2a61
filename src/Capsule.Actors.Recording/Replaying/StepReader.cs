using Capsule.Actors.Json;
using Capsule.Actors.Offline;
using Capsule.Actors.Recording.Format;
using Capsule.Actors.Recording.Reading;

namespace Capsule.Actors.Recording.Replaying;

/// <summary>Turns a recording's entries, in order, into the steps that an offline station plays.</summary>
/// <param name="first">The file whose definitions the station starts with.</param>
/// <param name="withPackets">False if the station's own settings define the packets.</param>
internal sealed class StepReader(RecordedFile? first, bool withPackets)
{
    private const int MostPortsRemembered = 4096;

    private readonly Dictionary<RecordedPort, PortOptions?> _options = [];
    private RecordedFile? _file = first;

    /// <summary>Null for an event that a replay raises anew, and that lies among those of one read.</summary>
    public InputStep? Read(Entry entry)
    {
        var port = entry.Channel.Port;
        var step = entry.Channel.Kind switch
        {
            ChannelKind.In => new ReadStep(port!.Name, entry.Data)
            {
                Options = OptionsOf(port),
                Peer = entry.Sequence,
                Waited = entry.Waited,
            },
            ChannelKind.Out => new WriteStep(port!.Name, entry.Data.Length) { Options = OptionsOf(port) },
            ChannelKind.State when EventJson.Parse(entry.Data.Span) is PortStateChanged change =>
                new PortStateStep(port!.Name, change.State, change.Reason) { Options = OptionsOf(port) },
            ChannelKind.Events when EventJson.Parse(entry.Data.Span) is { } happened =>
                new EventStep(happened) { PlaceInRead = entry.Sequence },
            ChannelKind.Events when entry.Sequence > 0 => null,
            ChannelKind.Gaps => new GapStep { StartsRun = entry.StartsRun },
            _ => new InputStep(),
        };
        return step is null
            ? null
            : step with { Time = entry.Time, Elapsed = entry.Elapsed, Definitions = ChangeAt(entry.File) };
    }

    // A reload that changes the definitions starts a new file.
    private StoredDefinitions? ChangeAt(RecordedFile? file)
    {
        if (file?.Station is null || ReferenceEquals(file, _file))
        {
            return null;
        }

        (var before, _file) = (_file, file);
        return file.Station.DefinitionsHash == before?.Station?.DefinitionsHash
            ? null
            : file.ReadDefinitions(withPackets);
    }

    private PortOptions? OptionsOf(RecordedPort port)
    {
        if (_options.Count >= MostPortsRemembered)
        {
            _options.Clear();
        }

        return _options.TryGetValue(port, out var options) ? options : _options[port] = port.ToOptions();
    }
}
