using System.Text.RegularExpressions;

namespace Capsule.Protocol;

/// <summary>
/// Collects structs, enums and constants from any source, for an <see cref="IHeaderReader"/>. A fault throws a
/// <see cref="DefinitionException"/>, which a station reports at the line of the settings that names the file.
/// </summary>
public sealed partial class FirmwareHeaderBuilder
{
    private readonly OrderedDictionary<string, Number> _constants = [];
    private readonly OrderedDictionary<string, FieldType> _types = [];

    /// <summary>Whether numbers have their highest byte first.</summary>
    public bool BigEndian { get; init; }

    /// <summary>Adds a constant, for ids, values and expressions.</summary>
    public FirmwareHeaderBuilder AddConstant(string name, long value) => Add(_constants, name, Number.Of(value));

    /// <inheritdoc cref="AddConstant(string, long)"/>
    public FirmwareHeaderBuilder AddConstant(string name, double value) => Add(_constants, name, Number.Of(value));

    /// <summary>Adds an enum. Its members become constants too, as <c>NAME::MEMBER</c>.</summary>
    /// <param name="name">Its name, which later structs may use as a type.</param>
    /// <param name="type">The integer that holds it, such as <c>u8</c>.</param>
    /// <param name="members">Its names and values.</param>
    public FirmwareHeaderBuilder AddEnum(
        string name, string type, params IEnumerable<(string Name, long Value)> members)
    {
        if (LayoutItem.Parse($"{type} value").Type is not ScalarType { IsInteger: true } integer)
            throw new DefinitionException($"enum '{Excerpt.Of(name)}' cannot be {type}; choose an integer, such as u8");

        var values = new OrderedDictionary<string, long>();
        foreach (var (member, value) in members)
        {
            Add(values, member, value >= integer.Min && value <= integer.Max
                ? value
                : throw new DefinitionException($"'{Excerpt.Of(member)}' does not fit {type}; choose a wider type"));
        }

        var names = new EnumType(name, [.. values.Select(member => new EnumMember(member.Key, member.Value))])
        {
            Bits = integer.Bits,
            IsSigned = integer.Kind == FieldKind.Signed,
        };
        Add(_types, name, integer with { Enum = names });
        foreach (var (member, value) in values) _constants[$"{name}::{member}"] = Number.Of(value);
        return this;
    }

    /// <summary>Adds a struct whose members lie end to end. Write padding as a member.</summary>
    /// <param name="name">Its name, for <c>struct = NAME</c> and for later structs.</param>
    /// <param name="layout">Layout items, such as <c>"u16[3] load"</c>, or <c>"Mode m"</c> for an added type.</param>
    public FirmwareHeaderBuilder AddStruct(string name, params IEnumerable<string> layout) => Add(
        _types,
        name,
        LayoutItem.Pack(name, layout.Select(item => LayoutItem.Parse(item, type => _types.GetValueOrDefault(type)))));

    /// <summary>What has been added so far.</summary>
    public FirmwareHeader Build()
    {
        var header = new FirmwareHeader { BigEndian = BigEndian, Constants = new(_constants.ToDictionary()) };
        foreach (var (name, value) in _constants) header.DeclaredConstants[name] = value;
        foreach (var (name, type) in _types)
        {
            if (type is StructType shape) header.Structs[name] = shape;
            if (type is ScalarType { Enum: { } names }) header.Enums[name] = names;
        }

        return header;
    }

    private FirmwareHeaderBuilder Add<T>(OrderedDictionary<string, T> known, string name, T value) =>
        !Identifier().IsMatch(name)
            ? throw new DefinitionException($"'{Excerpt.Of(name)}' cannot be a name; use letters, digits and '_'")
        : known.TryAdd(name, value) ? this
        : throw new DefinitionException($"'{name}' is defined twice; rename one");

    [GeneratedRegex(@"^[A-Za-z_][A-Za-z0-9_]{0,255}\z")]
    private static partial Regex Identifier();
}
