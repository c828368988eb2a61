using System.Collections.Immutable;
using System.Numerics;
using System.Reflection;
using System.Runtime.InteropServices;
using System.Text;

namespace Capsule.Protocol;

/// <summary>How values of one type are read and written.</summary>
internal sealed record SenaxShape<T>(SenaxRead<T> Read, SenaxWrite<T> Write, Func<T, bool> IsDefault);

/// <summary>Works out at run time, for a bare value, what the generator works out for a field.</summary>
internal static class SenaxShapes
{
    private static readonly Dictionary<Type, object> Scalars = new(
    [
        Integer<byte>(), Integer<ushort>(), Integer<uint>(), Integer<ulong>(), Integer<UInt128>(), Integer<nuint>(),
        Integer<sbyte>(), Integer<short>(), Integer<int>(), Integer<long>(), Integer<Int128>(), Integer<nint>(),
        Scalar((ref r) => r.ReadBoolean(), (ref w, value) => w.WriteBoolean(value)),
        Scalar((ref r) => r.ReadSingle(), (ref w, value) => w.WriteSingle(value)),
        Scalar((ref r) => r.ReadDouble(), (ref w, value) => w.WriteDouble(value)),
        Scalar((ref r) => r.ReadDecimal(), (ref w, value) => w.WriteDecimal(value)),
        Scalar((ref r) => r.ReadGuid(), (ref w, value) => w.WriteGuid(value)),
        Scalar((ref r) => r.ReadRune(), (ref w, value) => w.WriteRune(value)),
        Scalar((ref r) => r.ReadChar(), (ref w, value) => w.WriteRune(new Rune(value))),
        Scalar((ref r) => r.ReadString(), (ref w, value) => w.WriteString(value), text => text == ""),
        Scalar((ref r) => r.ReadByteSequence(), (ref w, value) => w.WriteByteSequence(value), all => all.Length == 0),
        Scalar<ReadOnlyMemory<byte>>(
            (ref r) => r.ReadBytes().ToArray(), (ref w, value) => w.WriteBytes(value.Span), bytes => bytes.IsEmpty),
    ]);

    // Each generic type, and the method below that makes its shape.
    private static readonly Dictionary<Type, string> Generics = new()
    {
        [typeof(Nullable<>)] = nameof(NullableOf),
        [typeof(SenaxOption<>)] = nameof(OptionOf),
        [typeof(List<>)] = nameof(ListOf),
        [typeof(IReadOnlyList<>)] = nameof(ReadOnlyListOf),
        [typeof(ImmutableArray<>)] = nameof(ImmutableArrayOf),
        [typeof(HashSet<>)] = nameof(SetOf),
        [typeof(SortedSet<>)] = nameof(SortedSetOf),
        [typeof(Dictionary<,>)] = nameof(MapOf),
        [typeof(SortedDictionary<,>)] = nameof(SortedMapOf),
    };

    /// <exception cref="NotSupportedException">The type has no senax form.</exception>
    public static SenaxShape<T> Of<T>() => Cache<T>.Shape ??= NeverNull((SenaxShape<T>)Find(typeof(T)));

    private static object Find(Type type) =>
        Scalars.GetValueOrDefault(type) ?? (type.IsSZArray ? Make(nameof(ArrayOf), type.GetElementType()!)
        : type.GetInterfaces().Any(each => each.IsGenericType && each.GetGenericTypeDefinition() == typeof(ISenax<>)
            && each.GenericTypeArguments[0] == type) ? Make(nameof(Own), type)
        : type.IsGenericType && Generics.TryGetValue(type.GetGenericTypeDefinition(), out var method)
            ? Make(method, type.GenericTypeArguments)
        : throw new NotSupportedException(
            $"{type} is not a number, a string or a collection; make it a [Senax] type, or a field of one."));

    private static object Make(string method, params Type[] types) => typeof(SenaxShapes)
        .GetMethod(method, BindingFlags.NonPublic | BindingFlags.Static)!.MakeGenericMethod(types)
        .Invoke(null, BindingFlags.DoNotWrapExceptions, null, null, null)!;

    // At run time a string? is a string, so null cannot stand for none.
    private static SenaxShape<T> NeverNull<T>(SenaxShape<T> shape) => typeof(T).IsValueType ? shape : shape with
    {
        Write = (ref w, value) => shape.Write(
            ref w, value ?? throw new ArgumentException($"A {typeof(T).Name} is null; use SenaxOption<T> for none.")),
    };

    private static KeyValuePair<Type, object> Integer<T>()
        where T : IBinaryInteger<T>, IMinMaxValue<T> =>
        Scalar((ref r) => r.ReadInteger<T>(), (ref w, value) => w.WriteInteger(value));

    private static KeyValuePair<Type, object> Scalar<T>(
        SenaxRead<T> read, SenaxWrite<T> write, Func<T, bool>? isDefault = null) => new(
        typeof(T), new SenaxShape<T>(read, write, isDefault ?? (value => Equals(value, default(T)))));

    private static SenaxShape<T> Own<T>()
        where T : ISenax<T> => new((ref r) => r.Read<T>(), (ref w, value) => w.Write(value), T.IsSenaxDefault);

    private static SenaxShape<SenaxOption<T>> OptionOf<T>()
    {
        var item = Of<T>();
        return new(
            (ref r) => r.ReadOption((ref inner) => new SenaxOption<T>(item.Read(ref inner))),
            (ref w, option) =>
            {
                if (option.HasValue) w.WriteSome(option.Value!, item.Write);
                else w.WriteNone();
            },
            option => !option.HasValue);
    }

    private static SenaxShape<T?> NullableOf<T>()
        where T : struct => Converted<SenaxOption<T>, T?>(
        option => option.HasValue ? option.Value : null, value => value is { } some ? new(some) : default);

    private static SenaxShape<T[]> ArrayOf<T>()
    {
        var item = Of<T>();
        return new(
            (ref r) => r.ReadArray(item.Read),
            (ref w, items) => w.WriteSequence<T>(items.AsSpan(), item.Write),
            items => items.Length == 0);
    }

    // These go through arrays, which know that old versions write bytes in a way of their own.
    private static SenaxShape<List<T>> ListOf<T>() => Converted<T[], List<T>>(items => [.. items], list => [.. list]);

    private static SenaxShape<IReadOnlyList<T>> ReadOnlyListOf<T>() =>
        Converted<T[], IReadOnlyList<T>>(items => items, list => [.. list]);

    private static SenaxShape<ImmutableArray<T>> ImmutableArrayOf<T>() => Converted<T[], ImmutableArray<T>>(
        ImmutableCollectionsMarshal.AsImmutableArray, items => ImmutableCollectionsMarshal.AsArray(items) ?? []);

    private static SenaxShape<HashSet<T>> SetOf<T>()
    {
        var item = Of<T>();
        return new((ref r) => r.ReadSet(item.Read), (ref w, set) => w.WriteSequence(set, item.Write), IsEmpty);
    }

    private static SenaxShape<SortedSet<T>> SortedSetOf<T>()
    {
        var item = Of<T>();
        return new((ref r) => r.ReadSortedSet(item.Read), (ref w, set) => w.WriteSortedSet(set, item.Write), IsEmpty);
    }

    private static SenaxShape<Dictionary<TKey, TValue>> MapOf<TKey, TValue>()
        where TKey : notnull
    {
        var (key, value) = (KeyOf<TKey>(), Of<TValue>());
        return new(
            (ref r) => r.ReadMap(key.Read, value.Read),
            (ref w, map) => w.WriteMap(map, key.Write, value.Write),
            IsEmpty);
    }

    private static SenaxShape<SortedDictionary<TKey, TValue>> SortedMapOf<TKey, TValue>()
        where TKey : notnull
    {
        var (key, value) = (KeyOf<TKey>(), Of<TValue>());
        return new(
            (ref r) => r.ReadSortedMap(key.Read, value.Read),
            (ref w, map) => w.WriteSortedMap(map, key.Write, value.Write),
            IsEmpty);
    }

    private static SenaxShape<T> KeyOf<T>() => Nullable.GetUnderlyingType(typeof(T)) is null
        ? Of<T>()
        : throw new NotSupportedException("A dictionary cannot hold a null key; use SenaxOption<T> for its keys.");

    private static SenaxShape<T> Converted<TWire, T>(Func<TWire, T> fromWire, Func<T, TWire> toWire)
    {
        var wire = Of<TWire>();
        return new(
            (ref r) => wire.Read(ref r) is var value && r.Failed ? default! : fromWire(value),
            (ref w, value) => wire.Write(ref w, toWire(value)),
            value => wire.IsDefault(toWire(value)));
    }

    private static bool IsEmpty<T>(IReadOnlyCollection<T> items) => items.Count == 0;

    private static class Cache<T>
    {
        public static SenaxShape<T>? Shape;
    }
}
