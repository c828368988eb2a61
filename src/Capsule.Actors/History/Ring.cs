namespace Capsule.Actors.History;

/// <summary>
/// A queue in one array, whose items are read and changed in place by their number. An item keeps its number while
/// older ones leave. Its owner bounds it.
/// </summary>
/// <remarks>
/// What history keeps for hours is kept as values in rings. As small objects it would lie scattered over the heap, and
/// cut the free space into pieces too small to use, so that the heap grew until a collection had to compact it.
/// </remarks>
internal sealed class Ring<T>
    where T : struct
{
    private T[] _items = new T[16];

    /// <summary>The number of the oldest item.</summary>
    public long Start { get; private set; }

    /// <summary>The number that the next item gets.</summary>
    public long End { get; private set; }

    public int Count => (int)(End - Start);

    public ref T this[long number] => ref _items[number & (_items.Length - 1)];

    public void Add(params ReadOnlySpan<T> items)
    {
        foreach (var item in items)
        {
            if (Count == _items.Length)
            {
                // With the items in both halves, each is where its number points, whichever half that is.
                _items = [.. _items, .. _items];
                Clear(End, Start + _items.Length);
            }

            this[End++] = item;
        }
    }

    /// <summary>Items from a number on. They are copied only if they wrap around the end of the array.</summary>
    public ReadOnlySpan<T> Read(long number, int count)
    {
        var rest = _items.AsSpan((int)(number & (_items.Length - 1)));
        return count <= rest.Length ? rest[..count] : (T[])[.. rest, .. _items.AsSpan(0, count - rest.Length)];
    }

    public void RemoveOldest(int count)
    {
        Clear(Start, Start + count);
        Start += count;
    }

    private void Clear(long from, long to)
    {
        for (; from < to; from++)
        {
            this[from] = default;
        }
    }
}
