using Capsule.Actors.History.Cache;
using Capsule.Actors.History.Indexing;
using Capsule.Actors.Recording;
using Microsoft.Data.Sqlite;

namespace Capsule.Actors.History;

/// <summary>
/// The history of a recording. Its summaries are cached in <c>history.sqlite</c> in the recording's folder, or in a
/// temporary file where that cannot be, and what the cache lacks is read in the background.
/// </summary>
public sealed class RecordedHistory : IStationHistory, IAsyncDisposable
{
    private const int MostWaiting = 64;

    private static readonly TimeSpan AnswersWithin = TimeSpan.FromSeconds(10);

    private readonly Indexer _indexer;
    private readonly SampleReader _samples;
    private readonly CancellationTokenSource _stopping = new();
    private readonly SemaphoreSlim _turn = new(1);
    private readonly QueryThread _queries = new(endsAfter: TimeSpan.FromSeconds(10));
    private readonly Task _indexing;
    private volatile Task _overdue = Task.CompletedTask;
    private int _waiting;

    internal RecordedHistory(HistorySource source)
    {
        (_indexer, _samples) = (new Indexer(source), new SampleReader(source));
        _indexing = Task.Factory.StartNew(
            Index,
            CancellationToken.None,
            TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously,
            TaskScheduler.Default);
    }

    internal IndexState State => _indexer.State;

    /// <summary>Begins to read a recording, and returns at once.</summary>
    /// <param name="recording">A file or a folder.</param>
    /// <param name="onWarning">Told of a run that cannot be read, and of a cache that cannot be kept.</param>
    public static RecordedHistory Open(StationRecording recording, Action<string>? onWarning = null)
    {
        ArgumentNullException.ThrowIfNull(recording);
        return new(new HistorySource(() => recording.RecordedFiles, recording.Folder, onWarning ?? (_ => { })));
    }

    /// <summary>Completes when the whole recording has been read. Until then, answers hold what there is.</summary>
    public Task WaitUntilIndexedAsync(CancellationToken cancellationToken = default) =>
        _indexer.CaughtUp.WaitAsync(cancellationToken);

    /// <inheritdoc/>
    public async Task<FieldHistory> ReadAsync(HistoryQuery query, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(query);
        return await ReadAsync(query, Handover.None, memory: null, defined: [], cancellationToken).ConfigureAwait(false)
            ?? new FieldHistory([], IsIndexing: true);
    }

    /// <inheritdoc/>
    public async Task<Logbook> ReadLogAsync(LogQuery query, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(query);
        query.CheckedTypes();
        return await ReadLogAsync(query, _ => Handover.None, cancellationToken).ConfigureAwait(false)
            ?? new Logbook([], IsIndexing: true);
    }

    /// <inheritdoc/>
    public Task<string?> FindLatestAsync(string packet, CancellationToken cancellationToken = default) =>
        AskAsync((cache, _) => cache.FindLatest(packet), cancellationToken);

    /// <summary>Stops reading, and keeps what has been read so far.</summary>
    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync().ConfigureAwait(false);
        await _indexing.ConfigureAwait(false);
    }

    /// <summary>Joins the cache to what memory has after the handover. Null if there is no cache just now.</summary>
    internal Task<FieldHistory?> ReadAsync(
        HistoryQuery query,
        Handover handover,
        IFieldStore? memory,
        IEnumerable<string> defined,
        CancellationToken cancellationToken) => AskAsync(
        (cache, isIndexing) =>
        {
            List<(IFieldStore, long, long)> stores = [.. cache.StoresOf(query, handover)];
            var isCached = stores.Count > 0;
            stores.AddRange(memory is null ? [] : [(memory, handover.Time, Grid.End)]);
            var buckets = FieldReader.Read(query, [.. stores]);
            return !isCached && !isIndexing && buckets.Count == 0
                && MemoryHistory.Unknown(query, defined.Concat(cache.FieldNames())) is { } fault
                    ? throw fault
                    : new FieldHistory(buckets, isIndexing);
        },
        cancellationToken);

    internal Task<Logbook?> ReadLogAsync(
        LogQuery query, Func<string, Handover> handoverOf, CancellationToken cancellationToken) =>
        AskAsync((cache, isIndexing) => new Logbook(cache.ReadLog(query, handoverOf), isIndexing), cancellationToken);

    private static TimeoutException Busy() => new("history is busy with other queries, or its disk is slow; try again");

    private void Index()
    {
        _indexer.Run(_stopping.Token);
        _turn.Wait();
        _samples.Dispose();
        _turn.Release();
    }

    // One at a time, so that queries take at most one core.
    private async Task<T?> AskAsync<T>(Func<CacheReader, bool, T?> ask, CancellationToken cancellationToken)
        where T : class
    {
        try
        {
            if (Interlocked.Increment(ref _waiting) > MostWaiting || !_overdue.IsCompleted
                || !await _turn.WaitAsync(AnswersWithin, cancellationToken).ConfigureAwait(false))
            {
                throw Busy();
            }

            var answer = _queries.Run(() => Ask(ask));
            try
            {
                return await answer.WaitAsync(AnswersWithin, cancellationToken).ConfigureAwait(false);
            }
            catch (TimeoutException)
            {
                // While the disk hangs, no other query waits to find that out.
                _overdue = answer;
                throw Busy();
            }
        }
        finally
        {
            Interlocked.Decrement(ref _waiting);
        }
    }

    private T? Ask<T>(Func<CacheReader, bool, T?> ask)
        where T : class
    {
        var state = State;
        try
        {
            if (state.Cache is not { } cache)
            {
                return null;
            }

            lock (cache.Gate)
            {
                _samples.BeginQuery();
                return cache.IsClosed ? null : ask(new CacheReader(cache, state, _samples), state.IsIndexing);
            }
        }
        catch (Exception fault) when (fault is SqliteException || HistoryCache.IsDamage(fault))
        {
            state.Cache!.Condemn();
            return null;
        }
        finally
        {
            _turn.Release();
        }
    }
}
