using Capsule.Actors.History.Indexing;

namespace Capsule.Actors.History.Cache;

/// <summary>One field of one run's series in the cache, for one query.</summary>
internal sealed class CachedField(
    HistoryCache cache,
    SampleReader samples,
    RecordedRun run,
    HistoryQuery query,
    long series,
    int number,
    bool isSingle) : IFieldStore
{
    private const string Pages = """
        SELECT cells, summaries FROM pages LEFT JOIN columns ON page = id AND number = ?2
        WHERE series = ?1 AND level = ?3 AND place BETWEEN ?4 AND ?5 ORDER BY place, id
        """;

    public long KeptFrom(int level) => 0;

    /// <summary>One page is unpacked at a time, as they are enumerated.</summary>
    public IEnumerable<Piece> Read(int level, long from, long to)
    {
        var pages = cache.Query(
            Pages,
            row => (Cells: row[0], Summaries: row[1]),
            series, number, level, Page.PlaceOf(from, level), Page.PlaceOf(to - 1, level));
        return pages.SelectMany(page => HistoryCache.Parse(page, Unpack))
            .Select(piece => piece with { IsSingle = isSingle });

        List<Piece> Unpack((object Cells, object Summaries) page) =>
            Page.Read(level, number, cache.Blobs.Unpack(page.Cells), cache.Blobs.Unpack(page.Summaries), from, to);
    }

    public IEnumerable<Piece> Split(List<Piece> pieces)
    {
        var (packet, path) = query.Parts;
        var decoded = samples.Read(
            run, packet, pieces.Select(piece => (CellSource)piece.Origin!).Where(source => source.Values.Count == 0));
        return pieces.SelectMany(piece =>
        {
            var source = (CellSource)piece.Origin!;
            var (values, packets) = (source.Values.GetValueOrDefault(number), decoded.GetValueOrDefault(source));
            return values is null && packets is null ? [piece] : Enumerable.Range(0, source.Packets).Select(SampleAt);

            Piece SampleAt(int i) => piece.Sample(
                i,
                source.Times.Count > 0 ? Grid.Floor(piece.First, 0) + source.Times[i] : Grid.Of(packets![i].Time),
                values?[i] ?? packets![i].ReadNumber(path) ?? double.NaN);
        });
    }
}
