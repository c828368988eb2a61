using System.IO.Enumeration;

namespace Capsule.Protocol;

/// <summary>The values, ends included, within which a field raises no alarm.</summary>
internal sealed record ValueRange(double Min, double Max);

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
    ValueRange? Alarm = null,
    IReadOnlyList<IReadOnlyList<double>>? Table = null,
    IReadOnlyList<double>? Missing = null,
    int? Persist = null,
    double? Hysteresis = null,
    string? LimitsWhen = null,
    string? WarnWhen = null,
    string? AlarmWhen = null,
    string? Label = null,
    int? Decimals = null,
    bool? IsDerived = null)
{
    /// <summary>Of the rules that cover a field, those that name it more closely win.</summary>
    public static (bool, int) Precedence(FieldRule rule) => (!rule.Path.Contains('*'), rule.Path.Length);

    /// <summary>
    /// Whether it applies to a leaf: <c>a.b</c> covers <c>a.b</c>, <c>a[1].b</c> and <c>a.b[2].c</c>. A <c>*</c> stands
    /// for any characters.
    /// </summary>
    public bool Covers(string leaf) => Path.Contains('*')
        ? FileSystemName.MatchesSimpleExpression(Path, leaf, ignoreCase: false)
            || FileSystemName.MatchesSimpleExpression($"{Path}.*", leaf, ignoreCase: false)
            || FileSystemName.MatchesSimpleExpression($"{Path}[*", leaf, ignoreCase: false)
        : Names(leaf);

    /// <summary>This rule, with what it leaves open taken from a more general one.</summary>
    public FieldRule Over(FieldRule general)
    {
        var conversion = Formula is not null || Table is not null ? this
            : Scale is null && Offset is null ? general
            : this with { Scale = Scale ?? general.Scale, Offset = Offset ?? general.Offset };
        return new FieldRule(
            Path, conversion.Scale, conversion.Offset, conversion.Formula, Unit ?? general.Unit, Enum ?? general.Enum,
            Warn ?? general.Warn, Alarm ?? general.Alarm, conversion.Table, Missing ?? general.Missing,
            Persist ?? general.Persist, Hysteresis ?? general.Hysteresis, LimitsWhen ?? general.LimitsWhen,
            WarnWhen ?? general.WarnWhen, AlarmWhen ?? general.AlarmWhen, Label ?? general.Label,
            Decimals ?? general.Decimals, IsDerived);
    }

    /// <summary>Without what only alarms and displays use.</summary>
    public FieldRule Conversion() =>
        new(Path, Scale, Offset, Formula, Unit, Enum, Table: Table, Missing: Missing, IsDerived: IsDerived);

    private bool Names(string leaf)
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
}
