using System.Globalization;
using Capsule.Protocol;
using static System.FormattableString;

namespace Capsule.Actors.Commands;

/// <summary>
/// What the settings say of one of a command's fields. Limits and the default are in converted units. A value that
/// breaks the rule throws <see cref="DefinitionException"/>.
/// </summary>
internal sealed record ArgumentRule(FieldRule Conversion, double? Min, double? Max, string? Default)
{
    /// <summary>Stands for a formula's value while the rest of a request is checked.</summary>
    public const string Unworked = "";

    /// <summary>Works the value out from telemetry, so that no request gives it.</summary>
    public string? Formula { get; init; }

    /// <summary>This rule, with what it leaves open taken from a more general one.</summary>
    public ArgumentRule Over(ArgumentRule general) =>
        new(Conversion.Over(general.Conversion), Min ?? general.Min, Max ?? general.Max, Default ?? general.Default)
        {
            Formula = Formula ?? general.Formula,
        };

    /// <summary>Checks a value as it was given, and gives the text of the raw value that stands for it.</summary>
    public string ToRaw(Field field, string text, Constants constants)
    {
        if (Formula is not null && text == Unworked)
        {
            return "0";
        }

        var isScaled = (Conversion.Scale ?? Conversion.Offset) is not null
            || (Formula is not null && field.Type.IsInteger && !constants.Parse(text).IsInteger);
        if (!isScaled && (Min ?? Max) is null && Conversion.Enum is null)
        {
            return text;
        }

        var value = constants.Parse(text, field.Enum);
        if (Conversion.Enum is { } names && !names.Members.Any(member => (double)member.Value == value.Real))
        {
            throw new DefinitionException(
                $"{text} is not one of {string.Join(", ", names.Members.Select(member => member.Name))}");
        }

        CheckRange(value.Real, text);
        return isScaled ? Unscale(field, value.Real, text) : value.ToString();
    }

    private string Unscale(Field field, double value, string text)
    {
        var (scale, offset) = (Conversion.Scale ?? 1, Conversion.Offset ?? 0);
        var raw = (value - offset) / scale;
        if (!field.Type.IsInteger)
        {
            return raw.ToString("E17", CultureInfo.InvariantCulture);
        }

        // The nearest step may lie beyond a limit that the value itself is within. Then the step before it is meant.
        var (nearest, back) = (Math.Round(raw, MidpointRounding.AwayFromZero), LinearScale.Of(scale, offset));
        raw = IsWithin(back.Apply(nearest)) ? nearest : nearest - Math.Sign(nearest - raw);
        CheckRange(back.Apply(raw), text);
        var (low, high) = (back.Apply((double)field.Type.Min), back.Apply((double)field.Type.Max));
        return raw >= (double)field.Type.Min && raw <= (double)field.Type.Max
            ? raw.ToString("F0", CultureInfo.InvariantCulture)
            : throw new DefinitionException(Invariant(
                $"{text} is out of range; the field holds {Math.Min(low, high)} to {Math.Max(low, high)}{Unit}"));
    }

    private string Unit => Conversion.Unit is null ? "" : $" {Conversion.Unit}";

    private bool IsWithin(double value) => !(value < Min || value > Max);

    private void CheckRange(double value, string text)
    {
        if (!IsWithin(value))
        {
            throw new DefinitionException($"{text} is out of range; give " + (Min, Max) switch
            {
                ({ } min, { } max) => Invariant($"{min} to {max}"),
                ({ } min, _) => Invariant($"at least {min}"),
                _ => Invariant($"at most {Max}"),
            } + Unit);
        }
    }
}
