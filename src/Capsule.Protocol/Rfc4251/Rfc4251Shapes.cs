using System.Collections.Immutable;
using System.Numerics;
using System.Reflection;

namespace Capsule.Protocol;

/// <summary>How values of one type are read and written.</summary>
internal sealed record Rfc4251Shape<T>(Rfc4251Read<T> Read, Rfc4251Write<T> Write);

/// <summary>Works out at run time, for a bare value, what the generator works out for a field.</summary>
internal static class Rfc4251Shapes
{
    private static readonly Dictionary<Type, object> Scalars = new(
    [
        Integer<byte>(), Integer<ushort>(), Integer<uint>(), Integer<ulong>(),
        Integer<sbyte>(), Integer<short>(), Integer<int>(), Integer<long>(),
        Scalar((ref r) => (nuint)r.ReadLength(), (ref w, value) => w.WriteLength(long.CreateSaturating(value))),
        Scalar((ref r) => r.ReadBoolean(), (ref w, value) => w.WriteBoolean(value)),
        Scalar((ref r) => r.ReadSingle(), (ref w, value) => w.WriteSingle(value)),
        Scalar((ref r) => r.ReadDouble(), (ref w, value) => w.WriteDouble(value)),
        Scalar((ref r) => r.ReadMpint(), (ref w, value) => w.WriteMpint(value)),
        Scalar((ref r) => r.ReadString(), (ref w, value) => w.WriteString(value)),
        Scalar((ref r) => r.ReadBytes().ToArray(), (ref w, value) => w.WriteBytes(NotNull(value))),
        Scalar<ReadOnlyMemory<byte>>((ref r) => r.ReadBytes().ToArray(), (ref w, value) => w.WriteBytes(value.Span)),
    ]);

    // Each generic type, and the method below that makes its shape.
    private static readonly Dictionary<Type, string> Generics = new()
    {
        [typeof(List<>)] = nameof(ListOf),
        [typeof(IReadOnlyList<>)] = nameof(ReadOnlyListOf),
        [typeof(ImmutableArray<>)] = nameof(ImmutableArrayOf),
    };

    /// <exception cref="NotSupportedException">The type has no RFC 4251 form.</exception>
    public static Rfc4251Shape<T> Of<T>() => Cache<T>.Shape ??= (Rfc4251Shape<T>)Find(typeof(T));

    private static object Find(Type type) =>
        Scalars.GetValueOrDefault(type) ?? (type.IsSZArray ? Make(nameof(ArrayOf), type.GetElementType()!)
        : type.GetInterfaces().Any(each => each.IsGenericType && each.GetGenericTypeDefinition() == typeof(IRfc4251<>)
            && each.GenericTypeArguments[0] == type) ? Make(nameof(Own), type)
        : type.IsGenericType && Generics.TryGetValue(type.GetGenericTypeDefinition(), out var method)
            ? Make(method, type.GenericTypeArguments[0])
        : throw new NotSupportedException(
            $"{type} is not a number, a string or a list; make it an [Rfc4251] type, or a field of one."));

    private static object Make(string method, Type type) => typeof(Rfc4251Shapes)
        .GetMethod(method, BindingFlags.NonPublic | BindingFlags.Static)!.MakeGenericMethod(type)
        .Invoke(null, BindingFlags.DoNotWrapExceptions, null, null, null)!;

    private static KeyValuePair<Type, object> Integer<T>()
        where T : IBinaryInteger<T>, IMinMaxValue<T> =>
        Scalar((ref r) => r.ReadInteger<T>(), (ref w, value) => w.WriteInteger(value));

    private static KeyValuePair<Type, object> Scalar<T>(Rfc4251Read<T> read, Rfc4251Write<T> write) =>
        new(typeof(T), new Rfc4251Shape<T>(read, write));

    private static Rfc4251Shape<T> Own<T>()
        where T : IRfc4251<T> => new((ref r) => r.Read<T>(), (ref w, value) => w.Write(value));

    private static Rfc4251Shape<T[]> ArrayOf<T>() => Sequence<T, T[]>(items => [.. items]);

    private static Rfc4251Shape<List<T>> ListOf<T>() => Sequence<T, List<T>>(items => items);

    private static Rfc4251Shape<IReadOnlyList<T>> ReadOnlyListOf<T>() => Sequence<T, IReadOnlyList<T>>(items => items);

    private static Rfc4251Shape<ImmutableArray<T>> ImmutableArrayOf<T>() =>
        Sequence<T, ImmutableArray<T>>(items => [.. items]);

    private static Rfc4251Shape<TList> Sequence<T, TList>(Func<List<T>, TList> collect)
        where TList : IEnumerable<T>
    {
        var item = Of<T>();
        return new((ref r) => collect(r.ReadList(item.Read)), (ref w, list) => w.WriteList(NotNull(list), item.Write));
    }

    private static T NotNull<T>(T value) => value ?? throw new ArgumentNullException(nameof(value));

    private static class Cache<T>
    {
        public static Rfc4251Shape<T>? Shape;
    }
}
