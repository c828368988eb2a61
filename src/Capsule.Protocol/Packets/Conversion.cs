namespace Capsule.Protocol;

/// <summary>The part of a field's rule that needs only the number: what is missing, and a scale or a table.</summary>
internal sealed class Conversion
{
    public const int MaxTableLength = 4096;

    private readonly double[] _missing;
    private readonly LinearScale? _scale;
    private readonly double[] _raws = [], _values = [];

    /// <exception cref="DefinitionException">The table is not one of a function.</exception>
    public Conversion(FieldRule rule)
    {
        _missing = [.. rule.Missing ?? []];
        _scale = (rule.Scale ?? rule.Offset) is null ? null : LinearScale.Of(rule.Scale ?? 1, rule.Offset ?? 0);
        if (rule.Table is not { } table) return;

        if (_scale is not null)
            throw new DefinitionException($"'{rule.Path}' has both a table and a scale or offset; keep one");
        if (table.Count is < 2 or > MaxTableLength || table.Any(pair => pair?.Count != 2 || !pair.All(double.IsFinite))
            || table.DistinctBy(pair => pair[0]).Count() < table.Count)
        {
            throw new DefinitionException($"the table of '{rule.Path}' needs 2 to {MaxTableLength} pairs of raw and "
                + "value, each raw once, as in [[0, 250], [1023, -20]]");
        }

        (_raws, _values) = ([.. table.Select(pair => pair[0])], [.. table.Select(pair => pair[1])]);
        Array.Sort(_raws, _values);
    }

    /// <summary>Whether it changes numbers, which makes them reals.</summary>
    public bool Converts => _scale is not null || _raws.Length > 0;

    public bool IsMissing(Number raw)
    {
        foreach (var missing in _missing)
        {
            if (raw.IsWithin(missing, missing) || (double.IsNaN(missing) && double.IsNaN(raw.Real))) return true;
        }

        return false;
    }

    public Number Apply(Number raw) => !Converts ? raw
        : !raw.IsKnown ? Number.Unknown(NumberKind.Real)
        : Number.Of(_scale?.Apply(raw.Real) ?? Interpolate(raw.Real));

    // Beyond an end, the last straight line goes on.
    private double Interpolate(double raw)
    {
        var found = Array.BinarySearch(_raws, raw);
        if (found >= 0) return _values[found];

        var right = Math.Clamp(~found, 1, _raws.Length - 1);
        var (rise, run) = (_values[right] - _values[right - 1], _raws[right] - _raws[right - 1]);
        return _values[right - 1] + (rise * (raw - _raws[right - 1]) / run);
    }
}
