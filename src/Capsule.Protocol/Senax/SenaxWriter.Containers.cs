using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Capsule.Protocol;

public ref partial struct SenaxWriter
{
    /// <summary>Writes an <c>Option</c> without a value.</summary>
    public void WriteNone() => _output.Write(SenaxTag.None);

    /// <summary>Writes an <c>Option</c> with a value.</summary>
    public void WriteSome<T>(T value, SenaxWrite<T> write)
    {
        _output.Write(SenaxTag.Some);
        WriteItems([value], write);
    }

    /// <summary>
    /// Writes a tuple, whose <paramref name="count"/> items <paramref name="write"/> writes in order.
    /// </summary>
    public void WriteTuple<T>(T value, int count, SenaxWrite<T> write)
    {
        _output.Write(SenaxTag.Tuple);
        WriteUnsigned(checked((uint)count));
        WriteItems([value], write);
    }

    /// <summary>Writes a <c>Vec</c> or a set, in the order given.</summary>
    public void WriteSequence<T>(IEnumerable<T> items, SenaxWrite<T> write) => WriteSequence(AsSpan(items), write);

    /// <inheritdoc cref="WriteSequence{T}(IEnumerable{T}, SenaxWrite{T})"/>
    public void WriteSequence<T>(scoped ReadOnlySpan<T> items, SenaxWrite<T> write)
    {
        WriteCounted(SenaxTag.ShortSequence, SenaxTag.LongSequence, items.Length);
        WriteItems(items, write);
    }

    /// <summary>Writes a fixed array.</summary>
    /// <exception cref="ArgumentException">There are not <paramref name="length"/> items.</exception>
    public void WriteArray<T>(IEnumerable<T> items, int length, SenaxWrite<T> write) =>
        WriteArray(AsSpan(items), length, write);

    /// <inheritdoc cref="WriteArray{T}(IEnumerable{T}, int, SenaxWrite{T})"/>
    public void WriteArray<T>(scoped ReadOnlySpan<T> items, int length, SenaxWrite<T> write)
    {
        if (items.Length != length)
            throw new ArgumentException($"A fixed array of {length} items was given {items.Length}.", nameof(items));
        WriteSequence(items, write);
    }

    /// <summary>Writes a <c>Vec&lt;u8&gt;</c>, which old versions write as <c>Bytes</c>.</summary>
    public void WriteByteSequence(IEnumerable<byte> items) => WriteByteSequence(AsSpan(items));

    /// <inheritdoc cref="WriteByteSequence(IEnumerable{byte})"/>
    public void WriteByteSequence(scoped ReadOnlySpan<byte> items)
    {
        if (_format.IsCurrent) WriteSequence(items, static (ref writer, item) => writer.WriteInteger(item));
        else WriteBytes(items);
    }

    /// <summary>Writes a <c>BTreeSet</c>: strings ascend by their UTF-8 bytes, whatever order they come in.</summary>
    public void WriteSortedSet<T>(IEnumerable<T> items, SenaxWrite<T> write) =>
        WriteSequence(items.Order(SenaxOrder.Of<T>()), write);

    /// <summary>Writes a <c>BTreeMap</c>: string keys ascend by their UTF-8 bytes.</summary>
    public void WriteSortedMap<TKey, TValue>(
        IEnumerable<KeyValuePair<TKey, TValue>> pairs, SenaxWrite<TKey> writeKey, SenaxWrite<TValue> writeValue) =>
        WriteMap([.. pairs.OrderBy(pair => pair.Key, SenaxOrder.Of<TKey>())], writeKey, writeValue);

    /// <summary>Writes a map, in the order given.</summary>
    public void WriteMap<TKey, TValue>(
        IReadOnlyCollection<KeyValuePair<TKey, TValue>> pairs, SenaxWrite<TKey> writeKey, SenaxWrite<TValue> writeValue)
    {
        _output.Write(SenaxTag.Map);
        WriteUnsigned((uint)pairs.Count);
        foreach (var (key, value) in pairs)
        {
            WriteItems([key], writeKey);
            WriteItems([value], writeValue);
        }
    }

    /// <summary>Starts a struct. Its fields follow; named ones end with <see cref="WriteEndOfFields"/>.</summary>
    /// <param name="form">How the struct holds its fields.</param>
    /// <param name="hash">The structure hash, which only pack mode uses.</param>
    /// <param name="count">The number of fields, which only a tuple struct uses.</param>
    public void WriteStructHeader(SenaxForm form, ulong hash = 0, int count = 0)
    {
        if (!IsPacked) _output.Write(SenaxTag.OfStruct(form));
        WriteOldHash(hash);
        WriteShape(form, hash, count);
    }

    /// <summary>Starts an enum variant, as <see cref="WriteStructHeader"/> does a struct.</summary>
    public void WriteVariantHeader(SenaxForm form, ulong id, ulong hash = 0, int count = 0)
    {
        WriteOldHash(hash);
        if (!IsPacked || !_format.IsCurrent) _output.Write(SenaxTag.OfVariant(form));
        WriteId(id);
        WriteShape(form, hash, count);
    }

    /// <summary>Starts a named field. It writes nothing when packed.</summary>
    public void WriteFieldId(ulong id)
    {
        if (!IsPacked) WriteId(id);
    }

    /// <summary>Ends named fields. It writes nothing when packed.</summary>
    public void WriteEndOfFields()
    {
        if (!IsPacked) _output.Write(SenaxTag.EndOfFields);
    }

    private static ReadOnlySpan<T> AsSpan<T>(IEnumerable<T> items) => items switch
    {
        T[] array => array,
        List<T> list => CollectionsMarshal.AsSpan(list),
        _ => items.ToArray(),
    };

    private void WriteItems<T>(scoped ReadOnlySpan<T> items, SenaxWrite<T> write)
    {
        // The oldest versions leave pack mode inside a container.
        var wasPacked = IsPacked;
        IsPacked &= !_format.IsOldest;
        foreach (var item in items) write(ref this, item);
        IsPacked = wasPacked;
    }

    private void WriteOldHash(ulong hash)
    {
        if (IsPacked && _format.Version == SenaxVersion.V0_1_16)
            BinaryPrimitives.TryWriteUInt64BigEndian(_output.Reserve(8), hash);
    }

    private void WriteShape(SenaxForm form, ulong hash, int count)
    {
        if (IsPacked && !_format.IsCurrent) return;
        if (form == SenaxForm.Tuple) WriteUnsigned(checked((uint)count));
        else if (form == SenaxForm.Named && IsPacked)
            BinaryPrimitives.TryWriteUInt64LittleEndian(_output.Reserve(8), hash);
    }

    private void WriteId(ulong id)
    {
        ArgumentOutOfRangeException.ThrowIfZero(id);
        var isShort = id <= SenaxTag.MaxShortId;
        _output.Write(isShort ? (byte)id : SenaxTag.LongId);
        if (!isShort) BinaryPrimitives.TryWriteUInt64LittleEndian(_output.Reserve(8), id);
    }
}
