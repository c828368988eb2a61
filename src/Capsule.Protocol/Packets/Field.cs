using System.Buffers;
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

/// <summary>A leaf of a packet with its conversion: one column of a table.</summary>
internal sealed class Field
{
    public const string Raw = "raw";

    private const int ExactBitsOfDouble = 53;

    private readonly PayloadCodec _codec;
    private readonly FieldRule _rule;
    private readonly Formula? _formula;
    private readonly Field?[] _inputs;
    private readonly bool _isScaled;
    private readonly LinearScale _scale;

    /// <param name="codec">Reads the raw value.</param>
    /// <param name="slot">A leaf of the codec.</param>
    /// <param name="rule">Its settings.</param>
    /// <param name="formula">The rule's formula, compiled.</param>
    /// <param name="inputs">The field behind each input of the formula; null stands for <c>raw</c>.</param>
    public Field(PayloadCodec codec, Slot slot, FieldRule rule, Formula? formula, Field?[] inputs)
    {
        (_codec, Slot, _rule, _formula, _inputs) = (codec, slot, rule, formula, inputs);
        _isScaled = rule.Scale is not null || rule.Offset is not null;
        _scale = LinearScale.Of(rule.Scale ?? 1, rule.Offset ?? 0);
        var converts = _isScaled || formula is not null;
        if (!Type.IsNumeric && (converts || rule.Enum is not null || rule.Warn is not null || rule.Alarm is not null))
            throw new DefinitionException($"'{Path}' is {Type}, not a number, so it can only be given a unit");
        if (_isScaled && formula is not null)
            throw new DefinitionException($"'{Path}' has both a formula and a scale or offset; put all in the formula");

        RawKind = Type.Kind == FieldKind.Float ? NumberKind.Real
            : Type is { Kind: FieldKind.Unsigned, Bits: 64 } ? NumberKind.Unsigned
            : NumberKind.Signed;
        NumberKind = formula?.Check(inputs.Select(input => input?.NumberKind ?? RawKind))
            ?? (_isScaled ? NumberKind.Real : RawKind);
        Enum = rule.Enum ?? (converts ? null : Type.Enum);
        if (Enum is not null && NumberKind == NumberKind.Real)
            throw new DefinitionException($"'{Path}' is not an integer, so it cannot be an enum");

        Cost = 1 + inputs.Sum(input => input?.Cost ?? 0);
        Kind = Type.Kind switch
        {
            FieldKind.Text => ValueKind.Text,
            FieldKind.Bytes => ValueKind.Bytes,
            _ when Enum is not null => ValueKind.Enum,
            _ when NumberKind == NumberKind.Real => ValueKind.Real,
            FieldKind.Bool when !converts => ValueKind.Bool,
            _ => !converts && Type.Bits > ExactBitsOfDouble ? ValueKind.WideInteger : ValueKind.Integer,
        };
    }

    public Slot Slot { get; }

    public string Path => Slot.Path;

    /// <summary>The type on the wire, of each element if this is a list.</summary>
    public ScalarType Type => Slot.Scalar!;

    /// <summary>Whether the value is a list of any length, of values of <see cref="Kind"/>.</summary>
    public bool IsList => Slot.IsList;

    public ValueKind Kind { get; }

    public NumberKind NumberKind { get; }

    public EnumType? Enum { get; }

    public string? Unit => _rule.Unit;

    public double? Scale => _rule.Scale;

    public ValueRange? Warn => _rule.Warn;

    public ValueRange? Alarm => _rule.Alarm;

    /// <summary>How many fields are read to compute this one.</summary>
    public int Cost { get; }

    /// <summary>An unconverted 32-bit float. Widened to a double, 0.1f would print as 0.10000000149011612.</summary>
    public bool IsSingle => Type is { Kind: FieldKind.Float, Bits: 32 } && !_isScaled && _formula is null;

    private NumberKind RawKind { get; }

    public FieldValue ReadRaw(ReadOnlySpan<byte> payload) => _codec.Read(payload, Slot);

    /// <summary>The converted value, which is unknown if the field is absent or its formula fails.</summary>
    public Number ReadNumber(ReadOnlySpan<byte> payload) => Convert(ReadRaw(payload), payload);

    /// <summary>The value for a user: long, ulong, double, bool, string, byte[], an array of these, or null.</summary>
    public object? ReadValue(ReadOnlySpan<byte> payload) => ValueOf(ReadRaw(payload), payload);

    /// <summary>The value as JSON has it, without quotes, or null. Text from the device is not escaped.</summary>
    public string? ReadText(ReadOnlySpan<byte> payload) => TextOf(ReadValue(payload));

    public void WriteJson(Utf8JsonWriter json, ReadOnlySpan<byte> payload) => Write(json, ReadRaw(payload), payload);

    /// <summary>Converts a raw value of this field, or one element of its list.</summary>
    public Number Convert(FieldValue value, ReadOnlySpan<byte> payload)
    {
        if (!value.Number.IsKnown) return Number.Unknown(NumberKind);

        var raw = RawKind switch
        {
            NumberKind.Signed => Number.Of((long)value.Number.Integer),
            NumberKind.Unsigned => Number.Of((ulong)value.Number.Integer),
            _ => Number.Of(value.Number.Real),
        };
        if (_isScaled) return Number.Of(_scale.Apply(raw.Real));
        if (_formula is null) return raw;

        var inputs = ArrayPool<Number>.Shared.Rent(_inputs.Length);
        for (var i = 0; i < _inputs.Length; i++) inputs[i] = _inputs[i] is { } other ? other.ReadNumber(payload) : raw;
        var result = _formula.Evaluate(inputs);
        ArrayPool<Number>.Shared.Return(inputs);
        return result;
    }

    private object? ValueOf(FieldValue raw, ReadOnlySpan<byte> payload)
    {
        if (raw.Items is { } items)
        {
            var values = new object?[items.Length];
            for (var i = 0; i < items.Length; i++) values[i] = ValueOf(items[i], payload);
            return values;
        }

        if (!Type.IsNumeric) return raw.Text ?? (object?)raw.Bytes;
        var number = Convert(raw, payload);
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

    private void Write(Utf8JsonWriter json, FieldValue raw, ReadOnlySpan<byte> payload)
    {
        if (raw.Items is { } items)
        {
            json.WriteStartArray();
            foreach (var item in items) Write(json, item, payload);
            json.WriteEndArray();
        }
        else if (raw.Text is { } text) json.WriteStringValue(text);
        else if (raw.Bytes is { } bytes) json.WriteStringValue(System.Convert.ToHexStringLower(bytes));
        else Write(json, Convert(raw, payload));
    }

    private void Write(Utf8JsonWriter json, Number number)
    {
        if (!number.IsKnown) json.WriteNullValue();
        else if (Enum?.NameOf(number.Integer) is { } name) json.WriteStringValue(name);
        else if (Kind == ValueKind.Bool) json.WriteBooleanValue(number.IsTrue);
        else if (Kind == ValueKind.WideInteger || !double.IsFinite(number.Real)) json.WriteStringValue($"{number}");
        else if (IsSingle) json.WriteNumberValue((float)number.Real);
        else if (Kind == ValueKind.Real) json.WriteNumberValue(number.Real);
        else if (number.Kind == NumberKind.Unsigned) json.WriteNumberValue((ulong)number.Integer);
        else json.WriteNumberValue((long)number.Integer);
    }
}
