namespace Capsule.Actors.History;

/// <summary>
/// Answers a query from the coarsest level that is fine enough, and from finer ones only at the ends of its span. So
/// the work depends on the number of points, and not on the length of the span.
/// </summary>
internal sealed class FieldReader(IFieldStore store, int finest, List<Piece> found)
{
    private const int Samples = -1, Coarsest = Grid.Levels - 1;

    // Samples are dear. They are read only if cells would give under a quarter of the points, and only so many.
    private const int LeastShare = 4, MostSamples = 32_000;

    /// <param name="query">What is asked.</param>
    /// <param name="stores">Each with the span for which it answers.</param>
    public static List<HistoryBucket> Read(HistoryQuery query, params (IFieldStore Store, long From, long To)[] stores)
    {
        var (from, to) = Grid.SpanOf(query.From, query.To);
        stores = [.. stores.Select(each => (each.Store, From: Math.Max(from, each.From), To: Math.Min(to, each.To)))
            .Where(each => each.From < each.To)];
        var kept = stores.SelectMany(each => each.Store.Read(Coarsest, each.From, each.To)).ToList();
        if (kept.Count == 0)
        {
            return [];
        }

        var span = Math.Min(to, kept.Max(piece => piece.Last) + 1) - Math.Max(from, kept.Min(piece => piece.First));
        var width = span / query.Points;
        List<Piece> pieces = [];
        Collect(Enumerable.Range(0, Grid.Levels).LastOrDefault(level => Grid.WidthOf(level) <= width));
        if (pieces.Exists(piece => piece.Packets > 1) && (pieces.Sum(piece => piece.Values.Count) <= query.Points
            || (width < Grid.WidthOf(0) / LeastShare && pieces.Sum(piece => piece.Packets) <= MostSamples)))
        {
            Collect(Samples);
        }

        return Buckets.Of(pieces, query.Points);

        void Collect(int finest)
        {
            pieces.Clear();
            foreach (var each in stores)
            {
                new FieldReader(each.Store, finest, pieces).Collect(Coarsest, each.From, each.To);
            }
        }
    }

    private void Collect(int level, long from, long to)
    {
        if (from >= to)
        {
            return;
        }

        if (level == 0)
        {
            CollectFinest(from, to);
            return;
        }

        // Where the finer level is gone, a cell is taken whole even if the span cuts it, so that no spike is lost.
        var finerFrom = Math.Clamp(Grid.Ceiling(store.KeptFrom(level - 1), level), from, to);
        Take(level, from, finerFrom);

        var (wholeFrom, wholeTo) = (Grid.Ceiling(finerFrom, level), Grid.Floor(to, level));
        if (level > finest || wholeFrom >= wholeTo)
        {
            Collect(level - 1, finerFrom, to);
            return;
        }

        Collect(level - 1, finerFrom, wholeFrom);
        Take(level, wholeFrom, wholeTo);
        Collect(level - 1, wholeTo, to);
    }

    private void Take(int level, long from, long to) => found.AddRange(from < to ? store.Read(level, from, to) : []);

    private void CollectFinest(long from, long to)
    {
        List<Piece> toSplit = [];
        foreach (var piece in store.Read(0, from, to))
        {
            if (piece is { Packets: > 1, Values.Count: > 0 }
                && (finest == Samples || piece.First < from || piece.Last >= to))
            {
                toSplit.Add(piece);
            }
            else
            {
                // Origins come to megabytes. Kept to the end of a query, they would grow old and fragment the heap.
                found.Add(piece with { Origin = null });
            }
        }

        found.AddRange(store.Split(toSplit).Where(piece => piece.Overlaps(from, to)));
    }
}
