using System.Text.Json;

namespace Capsule.Protocol;

/// <summary>
/// A packet's fields with their conversions. It keeps no values: each is read from a payload on demand.
/// </summary>
internal sealed class FieldModel
{
    private const int MaxFormulaDepth = 16;
    private const int MaxFormulaCost = 1000;

    private readonly string _packet;
    private readonly Constants _constants;
    private readonly Field[] _leaves;
    private readonly Dictionary<string, Slot> _slots;
    private readonly Dictionary<string, Formula> _formulas = [];

    /// <exception cref="FieldRuleException">A rule names no field, or does not suit it.</exception>
    public FieldModel(string packet, PayloadCodec codec, IReadOnlyList<FieldRule> rules, Constants constants)
    {
        (_packet, Codec, Rules, _constants) = (packet, codec, rules, constants);
        _slots = codec.Root.SelfAndParts().Skip(1).DistinctBy(slot => slot.Path).ToDictionary(slot => slot.Path);
        if (rules.FirstOrDefault(rule => !codec.Leaves.Any(leaf => rule.Covers(leaf.Path))) is { } stray)
            throw new FieldRuleException(stray.Path, NoSuchField(stray.Path));

        _leaves = new Field[codec.Leaves.Count];
        foreach (var leaf in codec.Leaves) Build(leaf, 0);
    }

    public PayloadCodec Codec { get; }

    public IReadOnlyList<FieldRule> Rules { get; }

    /// <summary>The columns, in the order of their declaration. A leaf slot's index is its place here.</summary>
    public IReadOnlyList<Field> Leaves => _leaves;

    /// <summary>The constants that the formulas use.</summary>
    public IEnumerable<KeyValuePair<string, Number>> UsedConstants =>
        _formulas.Values.SelectMany(formula => formula.Constants).DistinctBy(constant => constant.Key);

    public Field? Find(string path) => _slots.GetValueOrDefault(path) is { Scalar: not null } leaf
        ? _leaves[leaf.Index]
        : null;

    /// <exception cref="DefinitionException">No single number has this path.</exception>
    public Field GetNumeric(string path) => _leaves[NumericSlot(path).Index];

    /// <exception cref="DefinitionException">No single integer has this path.</exception>
    public Field GetCounter(string path) => GetNumeric(path) is { Type: { IsInteger: true, Bits: > 1 } } counter
        ? counter
        : throw new DefinitionException($"'{path}' cannot count packets; choose an integer of two bits or more");

    /// <summary>The value at a path; a struct is a dictionary and an array an array.</summary>
    /// <exception cref="KeyNotFoundException">Nothing has this path.</exception>
    public object? ReadValue(ReadOnlySpan<byte> payload, string path) => ValueOf(
        path == "" ? Codec.Root : _slots.GetValueOrDefault(path) ?? throw new KeyNotFoundException(NoSuchField(path)),
        payload);

    /// <summary>Writes the <c>fields</c> object of an event, as a value.</summary>
    public void WriteJson(Utf8JsonWriter json, ReadOnlySpan<byte> payload) => Write(json, Codec.Root, payload);

    private bool IsAbsentArray(Slot slot, ReadOnlySpan<byte> payload) =>
        slot is { IsOptional: true, Parts: [{ Scalar: not null } first, ..] } && Codec.Read(payload, first).IsAbsent;

    private object? ValueOf(Slot slot, ReadOnlySpan<byte> payload)
    {
        if (slot.Scalar is not null) return _leaves[slot.Index].ReadValue(payload);
        if (IsAbsentArray(slot, payload)) return null;

        var values = new object?[slot.Parts.Count];
        for (var i = 0; i < values.Length; i++) values[i] = ValueOf(slot.Parts[i], payload);
        return slot.Type is ArrayType ? values : slot.Parts.Zip(values).ToDictionary(p => p.First.Name, p => p.Second);
    }

    private void Write(Utf8JsonWriter json, Slot slot, ReadOnlySpan<byte> payload)
    {
        if (slot.Scalar is not null)
        {
            _leaves[slot.Index].WriteJson(json, payload);
        }
        else if (IsAbsentArray(slot, payload))
        {
            json.WriteNullValue();
        }
        else if (slot.Type is ArrayType)
        {
            json.WriteStartArray();
            for (var i = 0; i < slot.Parts.Count; i++) Write(json, slot.Parts[i], payload);
            json.WriteEndArray();
        }
        else
        {
            json.WriteStartObject();
            for (var i = 0; i < slot.Parts.Count; i++)
            {
                json.WritePropertyName(slot.Parts[i].Name);
                Write(json, slot.Parts[i], payload);
            }

            json.WriteEndObject();
        }
    }

    private Field Build(Slot leaf, int depth)
    {
        if (_leaves[leaf.Index] is { } built) return built;

        var rule = Rules.Where(rule => rule.Covers(leaf.Path)).OrderBy(rule => rule.Path.Length)
            .Aggregate(new FieldRule(leaf.Path), (general, specific) => specific.Over(general));
        try
        {
            if (depth > MaxFormulaDepth)
                throw new DefinitionException(
                    $"the formula of '{leaf.Path}' depends on itself; 'raw' is its own value");

            var formula = rule.Formula is { } text ? Compile(text) : null;
            var inputs = formula?.Inputs.Select(name => name == Field.Raw ? null : Build(Sibling(name), depth + 1));
            var field = new Field(Codec, leaf, rule, formula, [.. inputs ?? []]);
            return _leaves[leaf.Index] = field.Cost <= MaxFormulaCost
                ? field
                : throw new DefinitionException($"the formula of '{leaf.Path}' reads over {MaxFormulaCost} fields");
        }
        catch (DefinitionException e)
        {
            throw new FieldRuleException(rule.Path, e.Message);
        }
    }

    private Formula Compile(string text) => _formulas.TryGetValue(text, out var formula)
        ? formula
        : _formulas[text] = new Formula(text, _constants, name => name == Field.Raw || name.Contains('.'));

    // A payload is converted alone, whenever it is read, so the latest of another packet would mean nothing.
    private Slot Sibling(string name) => name.StartsWith(_packet + ".", StringComparison.Ordinal)
        ? NumericSlot(name[(_packet.Length + 1)..])
        : throw new DefinitionException($"a formula can use 'raw' and {_packet}.FIELD, but not '{name}'");

    private Slot NumericSlot(string path) => _slots.GetValueOrDefault(path) switch
    {
        null => throw new DefinitionException(NoSuchField(path)),
        { Type: ScalarType { IsNumeric: true } } slot => slot,
        { Parts: [var first, ..] } => throw new DefinitionException(
            $"'{_packet}.{path}' is not one number; name a part of it, such as {_packet}.{first.Path}"),
        _ => throw new DefinitionException($"'{_packet}.{path}' is not a number"),
    };

    private string NoSuchField(string path) =>
        $"'{_packet}' has no field '{path}'{NearestName.Hint(path, _slots.Keys)}";
}

/// <summary>A fault in the rule with this path, by which a reader of settings finds its line.</summary>
internal sealed class FieldRuleException(string path, string message) : Exception(message)
{
    public string Path => path;
}
