using System.Runtime.CompilerServices;

namespace Capsule.Protocol;

/// <summary>The order of Rust's sorted collections, which no locale changes.</summary>
internal static class SenaxOrder
{
    private static readonly Comparer<string?> ByUtf8 = Comparer<string?>.Create(static (left, right) =>
    {
        if (left is null || right is null) return string.CompareOrdinal(left, right);
        var common = left.AsSpan().CommonPrefixLength(right);
        return common == left.Length || common == right.Length
            ? left.Length - right.Length
            : Rank(left[common]) - Rank(right[common]);
    });

    /// <summary>Orders strings by their UTF-8 bytes, and other types as they order themselves.</summary>
    public static IComparer<T> Of<T>() =>
        typeof(T) == typeof(string) ? (IComparer<T>)ByUtf8
        : typeof(T).IsAssignableTo(typeof(ITuple)) ? Comparer<T>.Create(static (x, y) => CompareParts(x, y))
        : Comparer<T>.Default;

    // A tuple's own order would compare the strings in it by the current culture.
    private static int CompareParts(object? left, object? right) => (left, right) switch
    {
        (string x, string y) => ByUtf8.Compare(x, y),
        (ITuple x, ITuple y) =>
            Enumerable.Range(0, x.Length).Select(i => CompareParts(x[i], y[i])).FirstOrDefault(order => order != 0),
        _ => Comparer<object>.Default.Compare(left, right),
    };

    // Surrogates stand for code points above every other UTF-16 unit.
    private static int Rank(char unit) => char.IsSurrogate(unit) ? unit + 0x10000 : unit;
}
