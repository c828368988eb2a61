using System.Diagnostics;
using Capsule.Actors.History.Cache;
using Capsule.Actors.Recording.Format;
using Capsule.Actors.Recording.Reading;

namespace Capsule.Actors.History.Indexing;

/// <summary>
/// Reads one run into the cache, a slice at a time. It takes up a run that is partly there by decoding some of that
/// part again: all of it, if a sum or a device's clock depends on what came before.
/// </summary>
internal sealed class RunIndexer : IDisposable
{
    // Counted in packets' bytes. It bounds the summaries that wait in memory, however fast the machine is.
    private const long MostUncommittedBytes = 8 << 20;

    // To read a cell's samples again, decoding starts this long before them, so that their frames are whole.
    private static readonly TimeSpan LeadIn = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan CommitEvery = TimeSpan.FromSeconds(15);

    private readonly Decoder _decoder;
    private readonly EntryReader _reader;
    private readonly GapDetector _gaps = new();
    private readonly LogFilter _filter = new();
    private readonly Queue<(long Position, TimeSpan Elapsed)> _recentChunks = new();
    private readonly RunWriter _writer;
    private readonly long _resumesAfter;
    private long _read, _leadIn, _decoded, _committedAt, _uncommittedBytes;

    public RunIndexer(HistorySource source, HistoryCache cache, RecordedRun run, CachedRun cached)
    {
        (Run, _writer, _resumesAfter) = (run, new RunWriter(cache, cached), cached.Position);
        _read = _leadIn = _resumesAfter > 0 && !DependsOnThePast() ? RecordedRun.StartOfFileBefore(_resumesAfter) : 0;
        (_reader, _decoder) = (new EntryReader(run.Files[0].Start ?? default, _ => { }), new Decoder(source));

        bool DependsOnThePast() => run.Files.DistinctBy(file => file.Station!.DefinitionsHash)
            .SelectMany(file => (source.Definitions?.Invoke() ?? file.ReadDefinitions(withPackets: true)).Packets)
            .Any(packet => packet.HasMemory || packet.HasClock);
    }

    public RecordedRun Run { get; set; }

    /// <summary>Whether there is anything to commit.</summary>
    public bool HasNews => _decoded > _writer.Run.Position;

    /// <summary>
    /// Memory has the newest part of a run that grows, so that is committed seldom, which spares the disk. But it is
    /// committed well before memory lets go of it.
    /// </summary>
    public bool IsCommitDue =>
        Stopwatch.GetElapsedTime(_committedAt) >= CommitEvery || _uncommittedBytes >= MemoryCells.SampleBytes / 4;

    private bool IsNew => _decoded > _resumesAfter;

    /// <summary>Decodes for about so long. True if it has reached the end of what there is.</summary>
    public bool Advance(TimeSpan slice, CancellationToken stopping)
    {
        var started = Stopwatch.GetTimestamp();
        foreach (var (entry, position) in Run.Read(_reader, _read, long.MaxValue))
        {
            if (position > _read)
            {
                if (_decoder.IsFull)
                {
                    Take(_decoder.Play());
                    if (stopping.IsCancellationRequested || Stopwatch.GetElapsedTime(started) > slice
                        || _uncommittedBytes >= MostUncommittedBytes)
                    {
                        return false;
                    }
                }

                _decoder.Add(new ChunkBegins(_read, position), entry);
                _read = position;
            }

            if (entry.Channel.Kind is ChannelKind.Events or ChannelKind.State or ChannelKind.Gaps)
            {
                _decoder.Add(new Recorded(entry.Channel.Kind, entry.Data), entry);
            }

            _decoder.Add(entry);
        }

        Take(_decoder.Play());
        return true;
    }

    public CachedRun Commit()
    {
        (_committedAt, _uncommittedBytes) = (Stopwatch.GetTimestamp(), 0);
        return _writer.Commit(Run.Signature, Math.Max(_decoded, _resumesAfter), isDone: false);
    }

    /// <summary>Commits a run that is over and has been read to its end.</summary>
    public CachedRun Finish()
    {
        var end = Math.Max(_decoded, _resumesAfter);
        _decoded = end + 1;
        Take(_decoder.EndStreams());
        return _writer.Commit(Run.Signature, end, isDone: true);
    }

    public void Dispose() => _decoder.Dispose();

    private void Take(StationEvent[] events)
    {
        foreach (var happened in events)
        {
            switch (happened)
            {
                case PacketReceived { Definition: not null, IsMergedCopy: false } packet:
                    var time = Grid.Of(packet);
                    if (_gaps.FollowsGap(packet, time) is var followsGap && IsNew)
                    {
                        _writer.Add(packet, time, followsGap, (_leadIn, _decoded));
                        _uncommittedBytes += MemoryCells.SizeOf(packet);
                    }

                    break;
                case ChunkBegins chunk:
                    Begin(chunk);
                    break;
                case PortStateChanged change:
                    _gaps.Note(change);
                    break;
                case Recorded { Kind: ChannelKind.Gaps }:
                    _gaps.NoteLoss();
                    break;
                case Recorded recorded:
                    Log(_filter.Admit(recorded.Time, recorded.Json.Span));
                    break;
                case TextReceived:
                    Log(_filter.Admit(happened));
                    break;
            }
        }
    }

    private void Log(LogEntry? entry)
    {
        if (entry is not null && IsNew)
        {
            _writer.Add(entry);
        }
    }

    private void Begin(ChunkBegins chunk)
    {
        var elapsed = new TimeSpan(chunk.Timestamp);
        while (_recentChunks.TryPeek(out var earlier) && earlier.Elapsed <= elapsed - LeadIn)
        {
            _leadIn = _recentChunks.Dequeue().Position;
        }

        _recentChunks.Enqueue((chunk.After, elapsed));
        _decoded = chunk.End;
        if (IsNew)
        {
            _writer.Reach(Grid.Of(chunk.Time));
        }
    }

    private sealed record ChunkBegins(long After, long End) : StationEvent;

    private sealed record Recorded(ChannelKind Kind, ReadOnlyMemory<byte> Json) : StationEvent;
}
