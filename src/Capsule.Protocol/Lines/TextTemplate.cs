using System.Text;
using System.Text.RegularExpressions;

namespace Capsule.Protocol;

/// <summary>
/// A text command such as <c>VOLT {volts}</c> or <c>VOLT {volts:F2}</c>, with a place for each item of its layout.
/// <c>{{</c> and <c>}}</c> are braces.
/// </summary>
internal sealed partial class TextTemplate : TextCodec
{
    public const int MaxLength = 1000;

    // One more literal than places: they alternate.
    private readonly List<string> _literals = [""];
    private readonly List<(Slot Leaf, string? Format)> _places = [];

    public TextTemplate(PayloadFormat format)
        : base(format)
    {
        var text = format.Text!;
        if (format.Codec != PayloadFormat.C || (format.Prefix ?? format.Separator) is not null)
            throw Error("text", "'text' spells out the whole line; remove 'codec', 'prefix' and 'separator'");
        if (text.Length > MaxLength) throw Error("text", $"'text' is longer than {MaxLength} characters; shorten it");
        if (text.AsSpan().ContainsAny('\r', '\n'))
            throw Error("text", "'text' holds a line end; the port's 'line-end' is added for you");

        foreach (Match token in Token().Matches(text))
        {
            if (token.Groups["name"].Success) AddPlace(token.Groups["name"].Value, token.Groups["format"]);
            else if (token.Value is "{" or "}")
                throw Error("text", $"'text' has a lone '{token}'; write {{name}} for a value, or double the brace");
            else _literals[^1] += token.Value is "{{" or "}}" ? token.Value[..1] : token.Value;
        }

        if (Leaves.FirstOrDefault(leaf => !_places.Exists(place => place.Leaf == leaf)) is { } unused)
            throw Error("text", $"'text' has no place for '{unused.Path}'; add {{{unused.Path}}}");
    }

    protected override string Print(FieldValue[] leaves) => _literals[0] + string.Concat(_places.Select((place, i) =>
    {
        var text = TextValue.Format(leaves[place.Leaf.Index], place.Leaf.Scalar!, place.Format);
        var after = _literals[i + 1];
        return Harmless(text, place.Leaf, after == "" ? null : after[0]) + after;
    }));

    protected override int Split(ReadOnlySpan<byte> line, Span<Range> cells, out string reason)
    {
        reason = $"the line is not of the form '{Format.Text}'";
        var at = 0;
        for (var i = 0; i < _literals.Count; i++)
        {
            var literal = Encoding.UTF8.GetBytes(_literals[i]);
            var length = i > 0 && i == _places.Count ? line.Length - at - literal.Length
                : i > 0 ? line[at..].IndexOf(literal)
                : 0;
            if (length < 0 || !line[(at + length)..].StartsWith(literal)) return -1;

            if (i > 0) cells[_places[i - 1].Leaf.Index] = at..(at + length);
            at += length + literal.Length;
        }

        if (at < line.Length) return -1;

        reason = "";
        return cells.Length;
    }

    protected override bool TryRead(ReadOnlySpan<byte> cell, Slot leaf, out FieldValue value) => base.TryRead(
        _places.FindLast(place => place.Leaf == leaf).Format is ['X' or 'x', ..] ? [.. "0x"u8, .. cell] : cell,
        leaf,
        out value);

    private void AddPlace(string name, Group format)
    {
        var leaf = Leaves.FirstOrDefault(leaf => leaf.Path == name && !leaf.IsList) ?? throw Error(
            "text",
            $"'text' names '{Excerpt.Of(name)}', which is no single value of the layout"
            + NearestName.Hint(name, Leaves.Where(leaf => !leaf.IsList).Select(leaf => leaf.Path)));
        var letters = leaf.Scalar!.Kind switch
        {
            FieldKind.Float => "FE",
            FieldKind.Unsigned => "DXx",
            FieldKind.Signed => "D",
            _ => "",
        };
        if (format.Success && !(NumberFormat().IsMatch(format.Value) && letters.Contains(format.Value[0])))
        {
            throw Error("text", $"'{name}' cannot have the format '{Excerpt.Of(format.Value)}'; "
                + "use F2 or E3 for a float, D3 for an integer, or X2 for an unsigned one");
        }

        _places.Add((leaf, format.Success ? format.Value : null));
        _literals.Add("");
    }

    [GeneratedRegex(@"\{\{|\}\}|\{(?<name>[^{}:]*)(?::(?<format>[^{}]*))?\}|[{}]|[^{}]+")]
    private static partial Regex Token();

    [GeneratedRegex("^[A-Za-z][0-9]{0,2}$")]
    private static partial Regex NumberFormat();
}
