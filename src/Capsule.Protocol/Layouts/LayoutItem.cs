using System.Globalization;
using System.Text.RegularExpressions;

namespace Capsule.Protocol;

/// <summary>Reads the items of a <c>layout</c> list, such as <c>"u16[3] load"</c> or <c>"u8? mode #2"</c>.</summary>
internal static partial class LayoutItem
{
    public const int MaxLength = 256;

    private const int MaxBits = LengthRange.Limit * 8;

    private static readonly Dictionary<string, ScalarType> OtherTypes = new ScalarType[]
    {
        new(FieldKind.Float, 32), new(FieldKind.Float, 64), new(FieldKind.Bool, 8), new(FieldKind.Text, 0),
        new(FieldKind.Bytes, 0),
    }.ToDictionary(type => type.ToString());

    /// <exception cref="DefinitionException">The text is not an item.</exception>
    public static Member Parse(string text) => Parse(text, declared: null);

    /// <param name="text">The item.</param>
    /// <param name="declared">Finds a struct or enum by its name, where an item may have such a type.</param>
    /// <exception cref="DefinitionException">The text is not an item.</exception>
    public static Member Parse(string text, Func<string, FieldType?>? declared)
    {
        if (text.Length > MaxLength)
            throw new DefinitionException($"'{Excerpt.Of(text)}' is longer than {MaxLength} characters; shorten it");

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
            type = Integer(name) ?? OtherTypes.GetValueOrDefault(name) ?? declared?.Invoke(name)
                ?? throw new DefinitionException(
                    $"'{name}' is not a layout type; choose from u1 to u64, i1 to i64, "
                    + $"{string.Join(", ", OtherTypes.Keys)}, char[N]");
        }

        for (var i = counts.Count - 1; i >= 0; i--)
        {
            if ((long)type.Width() * counts[i] > MaxBits) throw TooLarge($"'{text}'");
            type = new ArrayType(type, counts[i]);
        }

        var id = parts["id"].Success ? Id(parts["id"].Value) : (ulong?)null;
        return new Member(parts["name"].Value, type, IsOptional: parts["optional"].Success, Id: id);
    }

    /// <summary>Lays members end to end, bit after bit. Unused bits fill the last byte.</summary>
    /// <exception cref="DefinitionException">Two have one name, or they are too many or too large.</exception>
    public static StructType Pack(string name, IEnumerable<Member> members)
    {
        var (packed, names, offset) = (new List<Member>(), new HashSet<string>(), 0);
        foreach (var member in members)
        {
            if (packed.Count == Slot.MaxCount) throw Slot.TooMany();
            if (!names.Add(member.Name))
                throw new DefinitionException($"two items are named '{member.Name}'; rename one");
            packed.Add(member with { BitOffset = offset });
            offset += member.Type.Width();
            if (offset > MaxBits) throw TooLarge("the layout");
        }

        return new StructType(name, (offset + 7) / 8, packed);
    }

    private static ScalarType? Integer(string name) =>
        name is ['u' or 'i', not '0', ..] && byte.TryParse(name.AsSpan(1), out var bits) && bits <= 64
            ? new ScalarType(name[0] == 'u' ? FieldKind.Unsigned : FieldKind.Signed, bits)
            : null;

    private static DefinitionException TooLarge(string what) =>
        new($"{what} takes more than {LengthRange.Limit} bytes, which no frame carries; split it");

    private static int? Count(string digits, string item) =>
        digits == "" ? null
        : int.TryParse(digits, CultureInfo.InvariantCulture, out var count) && count is > 0 and <= LengthRange.Limit
            ? count
            : throw new DefinitionException($"the length in '{item}' must be 1 to {LengthRange.Limit}");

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
