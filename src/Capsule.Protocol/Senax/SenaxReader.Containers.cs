using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Capsule.Protocol;

public ref partial struct SenaxReader
{
    /// <summary>
    /// Reads an <c>Option</c>. None gives the default of <typeparamref name="T"/>, so make that nullable.
    /// </summary>
    public T? ReadOption<T>(SenaxRead<T> read) =>
        !Accept(SenaxTag.None) && Expect(SenaxTag.Some, "expected an option") ? ReadItem(read) : default;

    /// <summary>Reads a tuple, whose <paramref name="count"/> items <paramref name="read"/> reads in order.</summary>
    public T ReadTuple<T>(int count, SenaxRead<T> read) =>
        Expect(SenaxTag.Tuple, "expected a tuple") && ReadCount() == (ulong)count
            ? ReadItem(read)
            : Refuse<T>("a tuple has another number of items");

    /// <summary>Reads a <c>Vec</c>, or a fixed array if <paramref name="length"/> is given.</summary>
    public T[] ReadArray<T>(SenaxRead<T> read, int? length = null)
    {
        var count = ReadSequenceCount(length);
        var items = count == 0 ? [] : new T[count];
        ReadItems(items, read);
        return items;
    }

    /// <inheritdoc cref="ReadArray"/>
    public List<T> ReadList<T>(SenaxRead<T> read, int? length = null)
    {
        var items = new List<T>();
        CollectionsMarshal.SetCount(items, ReadSequenceCount(length));
        ReadItems(CollectionsMarshal.AsSpan(items), read);
        return items;
    }

    /// <summary>Reads a <c>Vec&lt;u8&gt;</c>, which old versions write as <c>Bytes</c>.</summary>
    public byte[] ReadByteSequence() =>
        _rest is [SenaxTag.Binary, ..] && !(IsPacked && _format.IsCurrent)
            ? ReadBytes().ToArray()
            : ReadArray(static (ref reader) => reader.ReadInteger<byte>());

    /// <summary>Reads a set, dropping repeated items.</summary>
    public HashSet<T> ReadSet<T>(SenaxRead<T> read) => ReadArray(read) is var items && Failed ? [] : [.. items];

    /// <summary>Reads a set into the order that Rust gives it.</summary>
    public SortedSet<T> ReadSortedSet<T>(SenaxRead<T> read) =>
        new(ReadArray(read) is var items && Failed ? [] : items, SenaxOrder.Of<T>());

    /// <summary>Reads a map. A repeated key keeps its last value.</summary>
    public Dictionary<TKey, TValue> ReadMap<TKey, TValue>(SenaxRead<TKey> readKey, SenaxRead<TValue> readValue)
        where TKey : notnull
    {
        var map = new Dictionary<TKey, TValue>();
        for (var left = Expect(SenaxTag.Map, "expected a map") ? Admit(ReadCount()) : 0; left > 0; left--)
        {
            var (key, value) = (ReadItem(readKey), ReadItem(readValue));
            if (Failed) break;
            map[key] = value;
        }

        return map;
    }

    /// <summary>Reads a map into the order that Rust gives it.</summary>
    public SortedDictionary<TKey, TValue> ReadSortedMap<TKey, TValue>(
        SenaxRead<TKey> readKey, SenaxRead<TValue> readValue)
        where TKey : notnull
    {
        var map = new SortedDictionary<TKey, TValue>(SenaxOrder.Of<TKey>());
        foreach (var (key, value) in ReadMap(readKey, readValue)) map[key] = value;
        return map;
    }

    /// <summary>Reads what <see cref="SenaxWriter.WriteStructHeader"/> writes, and checks it.</summary>
    public void ReadStructHeader(SenaxForm form, ulong hash = 0, int count = 0)
    {
        if (!IsPacked) Expect(SenaxTag.OfStruct(form), "expected a struct of this form", SenaxError.InvalidTag);
        ReadOldHash(hash);
        ReadShape(form, hash, count);
    }

    /// <summary>Starts on an enum. Call <see cref="ReadVariantHeader"/> next, if the id is a variant's.</summary>
    public ulong ReadVariantId(ulong hash = 0)
    {
        ReadOldHash(hash);
        var isTagged = !IsPacked || !_format.IsCurrent;
        _variantTag = isTagged ? Next() : default;
        if (isTagged && _variantTag is < SenaxTag.UnitVariant or > SenaxTag.TupleVariant)
            Fail("expected an enum", SenaxError.UnknownTag);
        return ReadId();
    }

    /// <summary>Checks that the variant whose id was just read has this form, and reads up to its fields.</summary>
    public void ReadVariantHeader(SenaxForm form, ulong hash = 0, int count = 0)
    {
        if (_variantTag != default && _variantTag != SenaxTag.OfVariant(form))
            Fail("the variant of this id has another form", SenaxError.UnknownVariantId);
        ReadShape(form, hash, count);
    }

    /// <summary>Reads an enum whose variants have no fields. <paramref name="find"/> gives an id's value.</summary>
    public T ReadUnitVariant<T>(ulong hash, Func<ulong, T?> find)
        where T : struct
    {
        var value = find(ReadVariantId(hash));
        ReadVariantHeader(SenaxForm.Unit);
        return value ?? Refuse<T>("no variant has this id", SenaxError.UnknownVariantId);
    }

    /// <summary>Reads the id of the next named field in encode mode, or returns false after the last.</summary>
    public bool TryReadFieldId(out ulong id)
    {
        id = ReadId();
        return id != SenaxTag.EndOfFields;
    }

    /// <summary>Passes over one encode-mode value of any type.</summary>
    public void Skip()
    {
        if (Enter()) SkipAfter(Next());
        _depth--;
    }

    internal int ReadSequenceCount(int? length = null)
    {
        var count = Next() switch
        {
            >= SenaxTag.ShortSequence and < SenaxTag.LongSequence and var tag => (ulong)(tag - SenaxTag.ShortSequence),
            SenaxTag.LongSequence => ReadCount(),
            _ => Refuse<ulong>("expected a sequence"),
        };
        return length is null || count == (ulong)length ? Admit(count) : Refuse<int>("an array has another length");
    }

    /// <summary>
    /// Charges declared items to the whole message, so nested counts cannot multiply what is allocated.
    /// </summary>
    private int Admit(ulong count)
    {
        if (Failed) return 0;
        var isShort = count > (ulong)_rest.Length;
        if (count <= (ulong)Math.Min(_itemsLeft, Array.MaxLength) && (IsPacked || !isShort))
        {
            _itemsLeft -= (long)count;
            return (int)count;
        }

        var error = isShort ? SenaxError.InsufficientData : SenaxError.LimitExceeded;
        return Refuse<int>("the message declares more items than it can hold", error);
    }

    private T ReadItem<T>(SenaxRead<T> read)
    {
        T item = default!;
        ReadItems(new Span<T>(ref item), read);
        return item;
    }

    private void ReadItems<T>(scoped Span<T> items, SenaxRead<T> read)
    {
        // The oldest versions leave pack mode inside a container.
        var wasPacked = IsPacked;
        IsPacked &= !_format.IsOldest;
        for (var i = 0; i < items.Length && !Failed; i++) items[i] = read(ref this);
        IsPacked = wasPacked;
    }

    private ulong ReadId() =>
        Next() is not SenaxTag.LongId and var id ? id : BinaryPrimitives.ReadUInt64LittleEndian(TakeOrZeros(8));

    private void ReadOldHash(ulong hash)
    {
        if (IsPacked && _format.Version == SenaxVersion.V0_1_16)
            CheckHash(BinaryPrimitives.ReadUInt64BigEndian(TakeOrZeros(8)), hash);
    }

    private void ReadShape(SenaxForm form, ulong hash, int count)
    {
        if (IsPacked && !_format.IsCurrent) return;
        if (form == SenaxForm.Named && IsPacked)
            CheckHash(BinaryPrimitives.ReadUInt64LittleEndian(TakeOrZeros(8)), hash);
        else if (form == SenaxForm.Tuple && ReadCount() != (ulong)count)
            Fail("a tuple struct or variant has another number of fields", SenaxError.FieldCountMismatch);
    }

    private void CheckHash(ulong found, ulong expected)
    {
        if (found != expected && !Failed)
            Fail($"the structure hash is 0x{found:X16}, not 0x{expected:X16}", SenaxError.StructureHashMismatch);
    }

    private void SkipAfter(byte tag)
    {
        if (tag is >= SenaxTag.UnitVariant and <= SenaxTag.TupleVariant) ReadId();
        switch (tag)
        {
            case <= SenaxTag.None or SenaxTag.UnitStruct or SenaxTag.UnitVariant or SenaxTag.JsonNull:
                break;
            case >= SenaxTag.U8 and <= SenaxTag.U128:
                Take(1u << (tag - SenaxTag.U8));
                break;
            case SenaxTag.Negative:
                ReadMagnitude<UInt128>(Next());
                break;
            case SenaxTag.F32 or SenaxTag.F64 or SenaxTag.Uuid or SenaxTag.JsonBoolean:
                Take(tag switch { SenaxTag.F32 => 4u, SenaxTag.F64 => 8u, SenaxTag.Uuid => 16u, _ => 1u });
                break;
            case >= SenaxTag.ShortString and <= SenaxTag.Binary:
                Take(tag < SenaxTag.LongString ? (ulong)(tag - SenaxTag.ShortString) : ReadCount());
                break;
            case SenaxTag.NamedStruct or SenaxTag.NamedVariant:
                while (TryReadFieldId(out _)) Skip();
                break;
            case >= SenaxTag.ShortSequence and < SenaxTag.LongSequence:
                Skip(tag - SenaxTag.ShortSequence);
                break;
            case SenaxTag.LongSequence or SenaxTag.Tuple or SenaxTag.TupleStruct or SenaxTag.TupleVariant
                or SenaxTag.JsonArray:
                Skip(Admit(ReadCount()));
                break;
            case SenaxTag.Map or SenaxTag.JsonObject:
                Skip(2L * Admit(ReadCount()));
                break;
            case SenaxTag.Some or SenaxTag.Date or SenaxTag.JsonString:
                Skip();
                break;
            case SenaxTag.Instant or SenaxTag.DateTime or SenaxTag.Time or SenaxTag.Decimal or SenaxTag.JsonNumber:
                Skip(2);
                break;
            default:
                Fail("an unknown field has an unassigned tag");
                break;
        }
    }

    private void Skip(long count)
    {
        for (; count > 0 && !Failed; count--) Skip();
    }
}
