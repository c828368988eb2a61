namespace Capsule.Protocol;

/// <summary>The values, ends included, within which a field raises no alarm.</summary>
internal sealed record ValueRange(double Min, double Max)
{
    /// <summary>NaN is in no range.</summary>
    public bool Contains(double value) => value >= Min && value <= Max;
}

/// <summary>
/// What the settings say of a field, or of every field within the array or struct that the path names.
/// </summary>
internal sealed record FieldRule(
    string Path,
    double? Scale = null,
    double? Offset = null,
    string? Formula = null,
    string? Unit = null,
    EnumType? Enum = null,
    ValueRange? Warn = null,
    ValueRange? Alarm = null)
{
    /// <summary>
    /// Whether it applies to a leaf: <c>a.b</c> covers <c>a.b</c>, <c>a[1].b</c> and <c>a.b[2].c</c>.
    /// </summary>
    public bool Covers(string leaf)
    {
        var rest = leaf.AsSpan();
        foreach (var letter in Path)
        {
            while (letter == '.' && rest is ['[', ..]) rest = rest[(rest.IndexOf(']') + 1)..];
            if (!rest.StartsWith(letter)) return false;
            rest = rest[1..];
        }

        return rest is [] or ['.' or '[', ..];
    }

    /// <summary>This rule, with what it leaves open taken from a more general one.</summary>
    public FieldRule Over(FieldRule general)
    {
        var conversion = Formula is not null ? this
            : Scale is null && Offset is null ? general
            : this with { Scale = Scale ?? general.Scale, Offset = Offset ?? general.Offset };
        return new FieldRule(
            Path, conversion.Scale, conversion.Offset, conversion.Formula, Unit ?? general.Unit, Enum ?? general.Enum,
            Warn ?? general.Warn, Alarm ?? general.Alarm);
    }
}
