namespace Capsule.Protocol;

/// <summary>A fixed list of the ids that are defined, with their payloads' lengths.</summary>
public sealed class FrameCatalog : IFrameCatalog
{
    private readonly Dictionary<long, LengthRange[]> _lengths = [];

    // The ids that fit a byte again, since this is asked for every frame.
    private readonly LengthRange[]?[] _byByte = new LengthRange[byte.MaxValue + 1][];

    /// <summary>Lists the definitions. An id may come several times.</summary>
    public FrameCatalog(params IEnumerable<(uint Id, LengthRange Length)> frames)
    {
        ArgumentNullException.ThrowIfNull(frames);
        foreach (var (id, length) in frames)
        {
            LengthRange[] lengths = [.. LengthsOf(id), length];
            Array.Sort(lengths, (a, b) => a.Min.CompareTo(b.Min));
            _lengths[id] = lengths;
            if (id < _byByte.Length) _byByte[id] = lengths;
        }
    }

    /// <summary>Defines nothing.</summary>
    public static FrameCatalog Empty { get; } = new();

    /// <inheritdoc/>
    public bool IsEmpty => _lengths.Count == 0;

    /// <inheritdoc/>
    public ReadOnlySpan<LengthRange> LengthsOf(uint id) =>
        id < _byByte.Length ? _byByte[id] : _lengths.GetValueOrDefault(id);
}

/// <summary>What a catalog says of a frame's id and length.</summary>
internal enum Definedness { Undefined, Allowed, Forbidden }

internal static class FrameCatalogExtensions
{
    public static Definedness Classify(this IFrameCatalog known, uint id, int length)
    {
        var ranges = known.LengthsOf(id);
        foreach (var range in ranges)
        {
            if (range.Allows(length)) return Definedness.Allowed;
        }

        return ranges.IsEmpty ? Definedness.Undefined : Definedness.Forbidden;
    }
}
