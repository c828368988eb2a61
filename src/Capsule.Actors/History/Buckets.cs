using System.Numerics;
using System.Runtime.InteropServices;
using Capsule.Protocol;

namespace Capsule.Actors.History;

/// <summary>
/// Gathers pieces into no more buckets than were asked for. No piece is cut and no two buckets overlap, so each is
/// exact for the time from its start to that of the next.
/// </summary>
internal static class Buckets
{
    /// <summary>The list is large, so it is sorted and thinned in place.</summary>
    public static List<HistoryBucket> Of(List<Piece> pieces, int points)
    {
        Sort(pieces);
        var gaps = GapsIn(pieces);
        pieces.RemoveAll(piece => piece.Values.Count == 0);
        if (pieces.Count == 0)
        {
            return [];
        }

        // A gap takes an entry, and may cut a bucket in two. If there are too many, the longest are shown.
        var areSamples = pieces.Count <= points && pieces.TrueForAll(piece => piece.Values.Count == 1);
        var shown = gaps.OrderByDescending(gap => gap.Length).Select(gap => gap.Before)
            .Take(areSamples ? points - pieces.Count : (points - 1) / 3).ToHashSet();
        var width = WidthFor(pieces[^1].First - pieces[0].First, points - (2 * shown.Count));

        List<HistoryBucket> buckets = [];
        var open = pieces[0];
        foreach (var (index, piece) in pieces.Index().Skip(1))
        {
            if (areSamples || shown.Contains(index)
                || (piece.First > open.Last && piece.First / width != open.First / width))
            {
                buckets.Add(ToBucket(open));
                if (shown.Contains(index))
                {
                    buckets.Add(new HistoryBucket(Grid.TimeOf(open.Last + 1), 0, null, null, 0));
                }

                open = piece;
            }
            else
            {
                open = open with
                {
                    Last = Math.Max(open.Last, piece.Last),
                    Values = open.Values + piece.Values,
                    IsSingle = open.IsSingle && piece.IsSingle,
                };
            }
        }

        buckets.Add(ToBucket(open));
        return buckets;
    }

    // Samples of the same time keep their order.
    private static void Sort(List<Piece> pieces) =>
        pieces.Select((piece, index) => (piece.First, index)).ToArray().Sort(CollectionsMarshal.AsSpan(pieces));

    // A piece that has no value, such as a missing reading, is a gap too. Only the others are numbered.
    private static List<(int Before, long Length)> GapsIn(List<Piece> pieces)
    {
        List<(int, long)> gaps = [];
        var (count, last, isBroken) = (0, long.MinValue, false);
        foreach (var piece in pieces)
        {
            isBroken |= piece.FollowsGap || piece.Values.Count == 0;
            if (piece.Values.Count > 0)
            {
                if (isBroken && count > 0 && piece.First > last + 1)
                {
                    gaps.Add((count, piece.First - last));
                }

                (count, last, isBroken) = (count + 1, Math.Max(last, piece.Last), false);
            }
        }

        return gaps;
    }

    // Rounded up to one of a few widths, so that the buckets of a plot that scrolls stay where they are.
    private static long WidthFor(long span, int buckets)
    {
        const int KeptBits = 4;
        if (buckets == 1)
        {
            return long.MaxValue;
        }

        var least = (span / (buckets - 1)) + 1;
        var step = 1L << Math.Max(0, BitOperations.Log2((ulong)least) - KeptBits);
        return (least + step - 1) & -step;
    }

    private static HistoryBucket ToBucket(Piece piece)
    {
        var (count, min, max, sum) = piece.Values;
        (min, max) = piece.IsSingle ? (Number.OfSingle(min).AsPrinted, Number.OfSingle(max).AsPrinted) : (min, max);
        return new HistoryBucket(Grid.TimeOf(piece.First), count, min, max, count == 1 ? min : sum);
    }
}
