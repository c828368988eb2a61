using System.Text.RegularExpressions;
using Capsule.Actors.Events;
using Capsule.Protocol;

namespace Capsule.Actors.Commands;

/// <summary>A field that a request gives, with its conversion and its rule.</summary>
internal sealed record Argument(Field Field, ArgumentRule Rule);

/// <summary>How a request becomes a payload: from fixed bytes, from field values, or from a whole C# packet.</summary>
internal sealed partial class CommandPayload
{
    private readonly IReadOnlyList<KeyValuePair<string, string>> _values = [];
    private readonly ArgumentRule[] _rules = [];
    private readonly Argument[] _open = [];
    private readonly PayloadWriter? _writer;
    private readonly byte[]? _fixed;

    public CommandPayload(byte[] bytes) => _fixed = bytes;

    /// <summary>For a C# type that describes no fields, and so must come whole.</summary>
    private CommandPayload()
    {
    }

    /// <param name="fields">The payload's fields, with the conversions of the rules.</param>
    /// <param name="rules">What the settings say of fields.</param>
    /// <param name="constants">The names that a value may be given by.</param>
    /// <param name="readValues">Gives the fixed values, having checked them with the writer.</param>
    public CommandPayload(
        FieldModel fields,
        IReadOnlyList<ArgumentRule> rules,
        Constants constants,
        Func<PayloadWriter, IReadOnlyList<KeyValuePair<string, string>>> readValues)
    {
        Fields = fields;
        _rules = [.. fields.Leaves.Select(field => rules.Where(rule => rule.Conversion.Covers(field.Path))
            .OrderBy(rule => FieldRule.Precedence(rule.Conversion))
            .Aggregate(new ArgumentRule(new(field.Path), null, null, null), (general, rule) => rule.Over(general)))];
        _writer = new PayloadWriter(fields.Codec, constants)
        {
            ToRaw = (leaf, text) => _rules[leaf.Index].ToRaw(fields.Leaves[leaf.Index], text, constants),
        };
        _values = readValues(_writer);
        _open =
            [.. _writer.Remaining(_values).Select(leaf => new Argument(fields.Leaves[leaf.Index], _rules[leaf.Index]))];
        Arguments = Array.FindAll(_open, argument => argument.Rule.Formula is null);
    }

    /// <summary>All its fields, fixed ones too, if it describes any.</summary>
    public FieldModel? Fields { get; }

    /// <summary>The fields that a request gives.</summary>
    public IReadOnlyList<Argument> Arguments { get; } = [];

    /// <summary>The fields that are worked out from telemetry.</summary>
    public IEnumerable<Argument> Computed => _open.Where(argument => argument.Rule.Formula is not null);

    public bool IsText => Fields?.Codec is TextCodec;

    /// <summary>Null for a C# type that describes no fields.</summary>
    public LengthRange? Lengths => _fixed is null ? Fields?.Codec.Length : LengthRange.Exactly(_fixed.Length);

    /// <summary>The type of the whole packet, which a request may give in place of values.</summary>
    public Type? PacketType { get; private init; }

    public static CommandPayload Of<T>(Constants constants)
        where T : IPacket<T> => PacketDefinition.For<T>().Fields is { } fields
        ? new(fields, rules: [], constants, _ => []) { PacketType = typeof(T) }
        : new() { PacketType = typeof(T) };

    /// <param name="request">The request.</param>
    /// <param name="computed">The values of <see cref="Computed"/>. Without them, those fields stay zero.</param>
    /// <exception cref="DefinitionException">An argument is missing, unknown or out of range.</exception>
    public byte[] For(CommandRequest request, IEnumerable<KeyValuePair<string, string>>? computed = null) =>
        request switch
        {
            _ when Computed.FirstOrDefault(field => request.Values.ContainsKey(field.Field.Path)) is { } given =>
                throw new DefinitionException($"'{given.Field.Path}' is worked out from telemetry; leave it out"),
            { Packet: var (type, payload), Values.Count: 0 } when type == PacketType => payload,
            { Packet: var (type, _) } => throw new DefinitionException($"it does not take a {type.Name}"),
            _ when _writer is not null =>
                _writer.Write(WithDefaults([.. _values, .. request.Values, .. computed ?? Unworked])),
            { Values.Count: 0 } when _fixed is not null => _fixed,
            _ => throw new DefinitionException(
                PacketType is null ? "it takes no values" : $"request it with a {PacketType.Name}"),
        };

    /// <summary>The fields that are left when one is given.</summary>
    /// <exception cref="DefinitionException">The value does not suit its field.</exception>
    public IReadOnlyList<Slot> Check(string path, string value) => _writer!.Remaining([new(path, value)]);

    /// <summary>The arguments as the device will read them.</summary>
    public IReadOnlyDictionary<string, string> ValuesIn(byte[] payload) => CommandValues.From(json =>
    {
        foreach (var (field, _) in _open)
        {
            json.WritePropertyName(field.Path);
            field.WriteJson(json, payload);
        }
    });

    /// <summary>Equal for two definitions that make the same frame of every request.</summary>
    public string Fingerprint(uint id, Constants constants) => Fields is null ? $"{id}" : string.Join(
        ' ',
        [
            PacketJson.WriteMeaning(new PacketDefinition("", id, Fields)),
            .. _rules.Select(rule => FormattableString.Invariant($"{id} {rule.Min} {rule.Max}{rule.Formula}")),
            .. WithDefaults([.. _values]).SelectMany(value => Names().Matches(value.Value))
                .SelectMany(name => QualifiedName.Matches(name.Value, constants.Values.Keys))
                .Select(name => $"{constants.Values[name]}"),
        ]);

    private IEnumerable<KeyValuePair<string, string>> Unworked =>
        Computed.Select(argument => KeyValuePair.Create(argument.Field.Path, ArgumentRule.Unworked));

    [GeneratedRegex(@"[A-Za-z_][\w:]*")]
    private static partial Regex Names();

    private List<KeyValuePair<string, string>> WithDefaults(List<KeyValuePair<string, string>> given) =>
    [
        .. given,
        .. from leaf in _rules.Any(rule => rule.Default is not null) ? _writer!.Remaining(given) : []
           where _rules[leaf.Index].Default is not null
           select KeyValuePair.Create(leaf.Path, _rules[leaf.Index].Default!),
    ];
}
