using System.Text;

namespace Capsule.Actors.History;

/// <summary>
/// The newest entries of the logbook. Each type has its own share, so that no flood of text hides a command. Its owner
/// locks it.
/// </summary>
internal sealed class MemoryLog
{
    public const int LaneEntries = 2000, LaneBytes = 512 << 10;

    private readonly Dictionary<string, Lane> _lanes = LogQuery.AllTypes.ToDictionary(type => type, _ => new Lane());
    private readonly Dictionary<long, long> _placeOfRequest = [];
    private long _count;

    /// <summary>The time from which every entry of a type is here.</summary>
    public long KeptFrom(string type) => _lanes[type].KeptFrom;

    public void Add(LogEntry entry)
    {
        var lane = _lanes[entry.Type];
        if (entry.Request is { } request && !_placeOfRequest.TryAdd(request, lane.Entries.End))
        {
            ref var first = ref lane.Entries[_placeOfRequest[request]];
            first = first with { Repeats = first.Repeats + 1, LastRepeat = Grid.Of(entry.Time) };
            return;
        }

        var json = Encoding.UTF8.GetBytes(entry.Json);
        while (lane.Entries.Count == LaneEntries || (lane.Json.Count > 0 && lane.Json.Count + json.Length > LaneBytes))
        {
            var oldest = lane.Entries[lane.Entries.Start];
            lane.Entries.RemoveOldest(1);
            lane.Json.RemoveOldest(oldest.JsonLength);
            lane.KeptFrom = oldest.Time + 1;
            _placeOfRequest.Remove(oldest.Request ?? -1);
        }

        lane.Entries.Add(new Kept(_count++, Grid.Of(entry.Time), lane.Json.End, json.Length, entry.Request));
        lane.Json.Add(json);
    }

    /// <summary>The newest entries in a span, by time and then in the order in which they happened.</summary>
    public List<LogEntry> Read(string[] types, long from, long to, int limit)
    {
        var newest = new PriorityQueue<(string Type, long Place), (long Time, long Number)>();
        foreach (var type in types)
        {
            var entries = _lanes[type].Entries;
            for (var place = entries.End - 1; place >= entries.Start; place--)
            {
                if (entries[place] is var kept && kept.Time >= from && kept.Time < to)
                {
                    newest.Enqueue((type, place), (kept.Time, kept.Number));
                }

                if (newest.Count > limit)
                {
                    newest.Dequeue();
                }
            }
        }

        var found = new List<LogEntry>(newest.Count);
        while (newest.TryDequeue(out var next, out _))
        {
            found.Add(EntryAt(next.Type, next.Place));
        }

        return found;
    }

    private LogEntry EntryAt(string type, long place)
    {
        var lane = _lanes[type];
        var kept = lane.Entries[place];
        return new(Grid.TimeOf(kept.Time), type, Encoding.UTF8.GetString(lane.Json.Read(kept.JsonAt, kept.JsonLength)))
        {
            Request = kept.Request,
            Repeats = kept.Repeats,
            LastRepeat = kept.Repeats > 0 ? Grid.TimeOf(kept.LastRepeat) : null,
        };
    }

    /// <summary>A <see cref="LogEntry"/> as a value. Its text is in its lane.</summary>
    private readonly record struct Kept(long Number, long Time, long JsonAt, int JsonLength, long? Request)
    {
        public long Repeats { get; init; }

        public long LastRepeat { get; init; }
    }

    private sealed class Lane
    {
        public Ring<Kept> Entries { get; } = new();

        public Ring<byte> Json { get; } = new();

        public long KeptFrom { get; set; }
    }
}
