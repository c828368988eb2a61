using System.Globalization;
using System.Text.Json;

namespace Capsule.Protocol;

/// <summary>What a field's converted value looks like in JSON. Any can be null: absent, or a failed formula.</summary>
public enum ValueKind
{
    /// <summary>A whole number.</summary>
#pragma warning disable CA1720 // This is the word of JSON Schema.
    Integer,
#pragma warning restore CA1720

    /// <summary>An unconverted integer too wide for a double, written as a decimal string.</summary>
    WideInteger,

    /// <summary>A number, or the string "NaN", "Infinity" or "-Infinity".</summary>
    Real,

    /// <summary>True or false.</summary>
    Bool,

    /// <summary>A name, or the number when it has none.</summary>
    Enum,

    /// <summary>A string.</summary>
    Text,

    /// <summary>A string of hex digits.</summary>
    Bytes,
}

/// <summary>A leaf of a packet with its conversion, or a derived field: one column of a table.</summary>
internal sealed class Field
{
    public const string Raw = "raw";

    private const int ExactBitsOfDouble = 53;

    private readonly PayloadCodec _codec;
    private readonly Conversion _conversion;
    private readonly bool _converts;

    /// <param name="codec">Reads the raw value.</param>
    /// <param name="slot">A leaf of the codec, or the stand-in of a derived field.</param>
    /// <param name="rule">Its settings.</param>
    /// <param name="formula">The rule's formula, bound.</param>
    /// <param name="store">Gives a place among the packet's stored values, if it needs one.</param>
    public Field(PayloadCodec codec, Slot slot, FieldRule rule, BoundFormula? formula, Func<Field, int> store)
    {
        (_codec, Slot, Rule, Formula, _conversion) = (codec, slot, rule, formula, new Conversion(rule));
        _converts = _conversion.Converts || formula is not null;
        if (!Type.IsNumeric && (_converts || HasLimits || rule.Enum is not null || rule.Missing is not null))
            throw new DefinitionException($"'{Path}' is {Type}, not a number, so it can only be given a unit");
        if (_conversion.Converts && formula is not null && !IsDerived)
            throw new DefinitionException(
                $"'{Path}' has both a formula and a {(rule.Table is null ? "scale or offset" : "table")}; "
                + "put all in the formula");

        RawKind = RawKindOf(Type);
        NumberKind = _conversion.Converts ? NumberKind.Real : formula?.Kind ?? RawKind;
        Enum = rule.Enum ?? (_converts ? null : Type.Enum);
        if (Enum is not null && NumberKind == NumberKind.Real)
            throw new DefinitionException($"'{Path}' is not an integer, so it cannot be an enum");

        var inputs = formula?.AllInputs ?? [];
        var fields = inputs.OfType<FieldInput>().Select(input => input.Field).ToList();
        OtherPackets = [.. (formula?.FieldPackets ?? []).Union(fields.SelectMany(field => field.OtherPackets))];
        var needsMore = Array.Exists(inputs, input => input is not (RawInput or FieldInput { Packet: null }));
        if (IsDerived || needsMore || fields.Exists(field => field.StoredAt is not null))
        {
            StoredAt = !IsList ? store(this) : throw new DefinitionException(
                $"'{Path}' is a list, so its formula can use only 'raw' and plain fields of its packet");
        }

        Cost = StoredAt is null ? 1 + fields.Sum(field => field.Cost) : 1;
        Kind = Type.Kind switch
        {
            FieldKind.Text => ValueKind.Text,
            FieldKind.Bytes => ValueKind.Bytes,
            _ when Enum is not null => ValueKind.Enum,
            _ when NumberKind == NumberKind.Real => ValueKind.Real,
            FieldKind.Bool when !_converts => ValueKind.Bool,
            _ => !_converts && Type.Bits > ExactBitsOfDouble ? ValueKind.WideInteger : ValueKind.Integer,
        };
    }

    public Slot Slot { get; }

    public FieldRule Rule { get; }

    public BoundFormula? Formula { get; }

    public string Path => Slot.Path;

    /// <summary>The type on the wire, of each element if this is a list.</summary>
    public ScalarType Type => Slot.Scalar!;

    /// <summary>Whether the value is a list of any length, of values of <see cref="Kind"/>.</summary>
    public bool IsList => Slot.IsList;

    /// <summary>Whether it has a formula and no place in the payload.</summary>
    public bool IsDerived => Rule.IsDerived == true;

    /// <summary>Its place among the values that are worked out once, as a packet arrives, if it is one.</summary>
    public int? StoredAt { get; }

    /// <summary>The other packets that its value comes from.</summary>
    public PacketDefinition[] OtherPackets { get; }

    public ValueKind Kind { get; }

    public NumberKind NumberKind { get; }

    public NumberKind RawKind { get; }

    public EnumType? Enum { get; }

    public string? Unit => Rule.Unit;

    public double? Scale => Rule.Scale;

    public ValueRange? Warn => Rule.Warn;

    public ValueRange? Alarm => Rule.Alarm;

    public bool HasLimits => (Warn ?? Alarm) is not null || (Rule.WarnWhen ?? Rule.AlarmWhen) is not null;

    /// <summary>How many fields are read to compute this one.</summary>
    public int Cost { get; }

    /// <summary>An unconverted 32-bit float. Widened to a double, 0.1f would print as 0.10000000149011612.</summary>
    public bool IsSingle => Type is { Kind: FieldKind.Float, Bits: 32 } && !_converts;

    public static NumberKind RawKindOf(ScalarType type) => type.Kind == FieldKind.Float ? NumberKind.Real
        : type is { Kind: FieldKind.Unsigned, Bits: 64 } ? NumberKind.Unsigned
        : NumberKind.Signed;

    public FieldValue ReadRaw(ReadOnlySpan<byte> payload) => IsDerived ? default : _codec.Read(payload, Slot);

    /// <summary>The converted value, which is unknown if the field is absent or its formula fails.</summary>
    public Number ReadNumber(PacketData data) =>
        StoredAt is { } place ? data.StoredAt(place, NumberKind) : Convert(ReadRaw(data.Payload), data);

    /// <summary>The value for a user: long, ulong, double, bool, string, byte[], an array of these, or null.</summary>
    public object? ReadValue(PacketData data) => ValueOf(ReadRaw(data.Payload), data);

    /// <summary>The value as JSON has it, without quotes, or null. Text from the device is not escaped.</summary>
    public string? ReadText(PacketData data) => TextOf(ReadValue(data));

    public void WriteJson(Utf8JsonWriter json, PacketData data) => Write(json, ReadRaw(data.Payload), data);

    /// <summary>Converts a raw value of this field, or one element of its list.</summary>
    public Number Convert(FieldValue value, PacketData data) => StoredAt is { } place
        ? data.StoredAt(place, NumberKind)
        : Compute(new EvaluationContext { Own = data, HasOwn = true, Raw = Reading(value) });

    /// <summary>A raw value as a number of an expression.</summary>
    public Number RawNumber(FieldValue value) => !value.Number.IsKnown ? Number.Unknown(RawKind) : RawKind switch
    {
        NumberKind.Signed => Number.Of((long)value.Number.Integer),
        NumberKind.Unsigned => Number.Of((ulong)value.Number.Integer),
        _ => Type.Bits == 32 ? Number.OfSingle(value.Number.Real) : Number.Of(value.Number.Real),
    };

    /// <summary>The same, but unknown if it is one that means no reading.</summary>
    public Number Reading(FieldValue value) =>
        RawNumber(value) is var raw && _conversion.IsMissing(raw) ? Number.Unknown(RawKind) : raw;

    /// <summary>The converted value, from a context whose <c>Raw</c> is this field's reading.</summary>
    public Number Compute(in EvaluationContext context)
    {
        if (!IsDerived && !context.Raw.IsKnown) return Number.Unknown(NumberKind);

        var value = Formula?.Evaluate(context) ?? context.Raw;
        return IsDerived && _conversion.IsMissing(value) ? Number.Unknown(NumberKind) : _conversion.Apply(value);
    }

    /// <summary>The value for a user of a raw value of this field, or of one element of its list.</summary>
    public object? ValueOf(FieldValue raw, PacketData data)
    {
        if (raw.Items is { } items)
        {
            var values = new object?[items.Length];
            for (var i = 0; i < items.Length; i++) values[i] = ValueOf(items[i], data);
            return values;
        }

        if (!Type.IsNumeric) return raw.Text ?? (object?)raw.Bytes;
        var number = Convert(raw, data);
        if (!number.IsKnown) return null;
        if (Enum?.NameOf(number.Integer) is { } name) return name;
        if (Kind == ValueKind.Bool) return number.IsTrue;
        if (Kind == ValueKind.Real) return number.Real;
        return number.Kind == NumberKind.Unsigned ? (object)(ulong)number.Integer : (long)number.Integer;
    }

    /// <summary>The text of what <see cref="ReadValue"/> gave, or of one item of it.</summary>
    public string? TextOf(object? value) => value switch
    {
        bool truth => truth ? "true" : "false",
        byte[] bytes => System.Convert.ToHexStringLower(bytes),
        object?[] items => $"[{string.Join(",", items.Select(item => TextOf(item) ?? "null"))}]",
        double real when IsSingle => ((float)real).ToString(CultureInfo.InvariantCulture),
        IFormattable number => number.ToString(null, CultureInfo.InvariantCulture),
        _ => (string?)value,
    };

    public void Write(Utf8JsonWriter json, FieldValue raw, PacketData data)
    {
        if (raw.Items is { } items)
        {
            json.WriteStartArray();
            foreach (var item in items) Write(json, item, data);
            json.WriteEndArray();
        }
        else if (raw.Text is { } text) json.WriteStringValue(text);
        else if (raw.Bytes is { } bytes) json.WriteStringValue(System.Convert.ToHexStringLower(bytes));
        else Write(json, Convert(raw, data));
    }

    private void Write(Utf8JsonWriter json, Number number)
    {
        if (!number.IsKnown) json.WriteNullValue();
        else if (Enum?.NameOf(number.Integer) is { } name) json.WriteStringValue(name);
        else if (Kind == ValueKind.Bool) json.WriteBooleanValue(number.IsTrue);
        else if (Kind == ValueKind.WideInteger || !double.IsFinite(number.Real)) json.WriteStringValue($"{number}");
        else if (number.IsSingle) json.WriteNumberValue((float)number.Real);
        else if (Kind == ValueKind.Real) json.WriteNumberValue(number.Real);
        else if (number.Kind == NumberKind.Unsigned) json.WriteNumberValue((ulong)number.Integer);
        else json.WriteNumberValue((long)number.Integer);
    }
}
