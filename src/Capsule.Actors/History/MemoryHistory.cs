using Capsule.Actors.Json;
using Capsule.Actors.Settings;

namespace Capsule.Actors.History;

/// <summary>
/// A history in bounded memory, of the events that it is handed. The older a time, the coarser its buckets, and they
/// keep their extremes. A feature makes one, and passes its events on to it.
/// </summary>
/// <param name="station">Gives the packets that are defined.</param>
public sealed class MemoryHistory(IStationContext station) : IStationHistory, IStationHandler
{
    private readonly Lock _gate = new();
    private readonly GapDetector _gaps = new();
    private readonly LogFilter _filter = new();
    private MemoryCells _cells = new();
    private MemoryLog _log = new();

    /// <summary>Where a replay began, or went on after its last seek.</summary>
    internal long? FirstHeard { get; private set; }

    /// <inheritdoc/>
    public void Handle(StationEvent e)
    {
        ArgumentNullException.ThrowIfNull(e);
        lock (_gate)
        {
            FirstHeard ??= Grid.Of(e.Time);
            switch (e)
            {
                case PacketReceived { Definition: not null, IsMergedCopy: false } packet:
                    var time = Grid.Of(packet);
                    _cells.Add(packet, time, _gaps.FollowsGap(packet, time));
                    return;
                case PacketReceived:
                    return;
                case PortStateChanged change:
                    _gaps.Note(change);
                    break;
                case PlaybackJumped:
                    (_cells, _log, FirstHeard) = (new(), new(), null);
                    _gaps.NoteLoss();
                    break;
            }

            if (_filter.Admit(e) is { } entry)
            {
                _log.Add(entry);
            }
        }
    }

    /// <summary>Says that events were lost here, which plots then show as a gap.</summary>
    public void NoteLoss()
    {
        lock (_gate)
        {
            _gaps.NoteLoss();
            _cells.NoteLoss(Grid.Of(station.Time.GetUtcNow()));
        }
    }

    /// <inheritdoc/>
    public Task<FieldHistory> ReadAsync(HistoryQuery query, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(query);
        var (store, _) = Read(query);
        return store.IsEmpty && Unknown(query, Series.NamesIn(station.Plan.Packets)) is { } fault
            ? Task.FromException<FieldHistory>(fault)
            : Task.FromResult(new FieldHistory(FieldReader.Read(query, (store, 0, Grid.End))));
    }

    /// <inheritdoc/>
    public Task<Logbook> ReadLogAsync(LogQuery query, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(query);
        return Task.FromResult(new Logbook(Read(query).Entries));
    }

    /// <inheritdoc/>
    public Task<string?> FindLatestAsync(string packet, CancellationToken cancellationToken = default)
    {
        lock (_gate)
        {
            return Task.FromResult(_cells.LatestOf(packet) is { } latest ? EventJson.ToText(latest) : null);
        }
    }

    /// <summary>The fault of a query whose field is none of these.</summary>
    internal static KeyNotFoundException? Unknown(HistoryQuery query, IEnumerable<string> fields) =>
        fields.Distinct().ToList() is var names && names.Contains(query.Field) ? null : new(
            $"there is no numeric field {UserText.Quote(query.Field)}; {UserText.Suggest(query.Field, names)}");

    /// <summary>A field's cells, and the time from which all its samples are among them.</summary>
    internal (MemoryCells.Snapshot Store, long ExactFrom) Read(HistoryQuery query)
    {
        var ((packet, path), (from, to)) = (query.Parts, Grid.SpanOf(query.From, query.To));
        lock (_gate)
        {
            return (_cells.Read(packet, path, from, to), _cells.ExactFrom(packet));
        }
    }

    /// <summary>The newest entries, and for each type the time from which none is missing.</summary>
    internal (List<LogEntry> Entries, Dictionary<string, long> KeptFrom) Read(LogQuery query)
    {
        var (types, (from, to)) = (query.CheckedTypes(), Grid.SpanOf(query.From, query.To));
        lock (_gate)
        {
            return (_log.Read(types, from, to, query.Limit), types.ToDictionary(type => type, _log.KeptFrom));
        }
    }
}
