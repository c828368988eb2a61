using System.Globalization;
using System.Text.RegularExpressions;

namespace Capsule.Protocol;

/// <summary>Reads the items of a <c>layout</c> list, such as <c>"u16[3] load"</c> or <c>"u8? mode #2"</c>.</summary>
internal static partial class LayoutItem
{
    private static readonly Dictionary<string, ScalarType> Types = new ScalarType[]
    {
        new(FieldKind.Unsigned, 8), new(FieldKind.Unsigned, 16), new(FieldKind.Unsigned, 32),
        new(FieldKind.Unsigned, 64), new(FieldKind.Signed, 8), new(FieldKind.Signed, 16), new(FieldKind.Signed, 32),
        new(FieldKind.Signed, 64), new(FieldKind.Float, 32), new(FieldKind.Float, 64), new(FieldKind.Bool, 8),
        new(FieldKind.Text, 0), new(FieldKind.Bytes, 0),
    }.ToDictionary(type => type.ToString());

    /// <exception cref="DefinitionException">The text is not an item.</exception>
    public static Member Parse(string text)
    {
        var parts = Item().Match(text).Groups;
        if (!parts[0].Success)
            throw new DefinitionException($"'{text}' is not a layout item; write \"TYPE name\", as in \"u16[3] load\"");

        var counts = parts["count"].Captures.Select(count => Count(count.Value, text)).ToList();
        var name = parts["type"].Value;
        FieldType type;
        if (name == "char")
        {
            if (counts is not [.., { } length]) throw new DefinitionException($"'{text}' needs a length: char[8]");
            type = new ScalarType(FieldKind.Text, length * 8);
            counts.RemoveAt(counts.Count - 1);
        }
        else
        {
            type = Types.GetValueOrDefault(name) ?? throw new DefinitionException(
                $"'{name}' is not a layout type; choose from {string.Join(", ", Types.Keys)}, char[N]");
        }

        for (var i = counts.Count - 1; i >= 0; i--) type = new ArrayType(type, counts[i]);
        var id = parts["id"].Success ? Id(parts["id"].Value) : (ulong?)null;
        return new Member(parts["name"].Value, type, IsOptional: parts["optional"].Success, Id: id);
    }

    /// <summary>Lays members end to end.</summary>
    /// <exception cref="DefinitionException">Two have one name.</exception>
    public static StructType Pack(string name, IEnumerable<Member> members)
    {
        var packed = new List<Member>();
        var offset = 0;
        foreach (var member in members)
        {
            if (packed.Exists(other => other.Name == member.Name))
                throw new DefinitionException($"two items are named '{member.Name}'; rename one");
            packed.Add(member with { BitOffset = offset });
            offset += member.Type.Width();
        }

        return new StructType(name, offset / 8, packed);
    }

    private static int? Count(string digits, string item) =>
        digits == "" ? null
        : byte.TryParse(digits, CultureInfo.InvariantCulture, out var count) && count > 0 ? count
        : throw new DefinitionException($"the length in '{item}' must be 1 to 255");

    private static ulong Id(string text) => Number.TryParse(text, out var id) && id.IsInteger
        ? (ulong)id.Integer
        : throw new DefinitionException($"'#{text}' is not a field id");

    [GeneratedRegex(
        """
        ^\s* (?<type>\w+) (?: \[ (?<count>[0-9]*) \] ){0,3} (?<optional>\?)?
        \s+ (?<name>[A-Za-z_][A-Za-z0-9_]*) (?: \s* \# (?<id>\w+) )? \s*$
        """,
        RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Item();
}
