using System.Text;

namespace Capsule.Protocol;

/// <summary>
/// The base of codecs whose payload is a line of text. Each finds the cell, a range of the line, that holds each leaf.
/// </summary>
internal abstract class TextCodec : PayloadCodec
{
    public const int MaxLeaves = 256;

    private const int MaxPrefixLength = 64;

    private readonly byte[] _prefix;

    protected TextCodec(PayloadFormat format)
        : base(format)
    {
        _prefix = Encoding.UTF8.GetBytes(format.Prefix ?? "");
        if (Leaves.Count > MaxLeaves)
            throw new DefinitionException($"a line has at most {MaxLeaves} fields; take the rest as \"TYPE[] name\"");
        if (_prefix.Length > MaxPrefixLength || format.Prefix?.Any(c => char.IsControl(c) && c != '\t') == true)
            throw Error("prefix", $"'prefix' takes up to {MaxPrefixLength} bytes of printable text");
        if (format.Separator is not (null or [('\t' or >= ' ') and < '\x7F' and not ('"' or '.' or '-' or '+')])
            || format.Separator?.Any(char.IsAsciiLetterOrDigit) == true)
            throw Error("separator", "'separator' is one character that no number holds, such as \";\" or \"\\t\"");
        Separator = (byte)(format.Separator ?? ",")[0];
    }

    public sealed override LengthRange Length => new(0, MaxPayload);

    public int PrefixLength => _prefix.Length;

    protected byte Separator { get; }

    public bool HasPrefix(ReadOnlySpan<byte> line) => SkipPrefix(line) >= 0;

    /// <summary>How many of the layout's fields a line holds; or -1, and the reason, if it does not fit.</summary>
    public int Fit(ReadOnlySpan<byte> line, out string reason)
    {
        Span<Range> cells = stackalloc Range[Leaves.Count];
        var found = Locate(ref line, cells, out reason);
        for (var i = 0; found >= 0 && i < cells.Length; i++)
        {
            if (TryRead(line[cells[i]], Leaves[i], out _)) continue;

            var type = $"{Leaves[i].Scalar}{(Leaves[i].IsList ? "[]" : "")}";
            reason = $"'{Leaves[i].Path}' is '{Excerpt.Of(LineText.Of(line[cells[i]]))}', which {type} cannot hold";
            return -1;
        }

        return found;
    }

    public sealed override bool Accepts(ReadOnlySpan<byte> payload, out string reason) => Fit(payload, out reason) >= 0;

    public sealed override FieldValue Read(ReadOnlySpan<byte> payload, Slot leaf)
    {
        Span<Range> cells = stackalloc Range[Leaves.Count];
        return Locate(ref payload, cells, out _) >= 0 && TryRead(payload[cells[leaf.Index]], leaf, out var value)
            ? value
            : default;
    }

    public sealed override byte[] Write(FieldValue[] leaves) => _prefix.Contains((byte)'?')
        ? throw Error("prefix", "a line with '?' in its 'prefix' can only be read; spell the prefix out")
        : Encoding.UTF8.GetBytes(Format.Prefix + Print(leaves));

    protected static DefinitionException Error(string key, string message) => new(message) { Setting = key };

    /// <summary>
    /// Refuses a text argument that could end its order or start another. Instruments differ in which punctuation does
    /// that, so only what is known to be harmless passes.
    /// </summary>
    /// <param name="text">The argument.</param>
    /// <param name="leaf">Its field.</param>
    /// <param name="end">The character that ends the argument in this line, if any.</param>
    protected static string Harmless(string text, Slot leaf, char? end)
    {
        const string Punctuation = " _-+.:/@=%";
        foreach (var rune in (leaf.Scalar!.Kind == FieldKind.Text ? text : "").EnumerateRunes())
        {
            var isEnd = rune.Value == end && !Rune.IsLetterOrDigit(rune);
            if (isEnd || !(Rune.IsLetterOrDigit(rune) || (rune.IsAscii && Punctuation.Contains((char)rune.Value))))
            {
                var shown = TextLines.IsPrintable(rune) ? $"'{rune}'" : $"U+{rune.Value:X4}";
                throw new DefinitionException(
                    $"{leaf.Path}: the text holds {shown}, which could end the order or start another; leave it out");
            }
        }

        return text;
    }

    /// <summary>Fills in the cells of the leaves that the line holds. Returns their count, or -1 and why.</summary>
    protected abstract int Split(ReadOnlySpan<byte> line, Span<Range> cells, out string reason);

    /// <summary>The line for these values, without its prefix.</summary>
    protected abstract string Print(FieldValue[] leaves);

    protected virtual bool TryRead(ReadOnlySpan<byte> cell, Slot leaf, out FieldValue value) =>
        TextValue.TryParse(cell.Trim(TextValue.Blanks), leaf.Scalar!, out value);

    private int Locate(ref ReadOnlySpan<byte> line, scoped Span<Range> cells, out string reason)
    {
        if (SkipPrefix(line) is >= 0 and var start)
        {
            line = line[start..];
            return Split(line, cells, out reason);
        }

        reason = $"the line does not start with '{Format.Prefix}'";
        return -1;
    }

    /// <summary>Where the line goes on after the prefix, or -1.</summary>
    private int SkipPrefix(ReadOnlySpan<byte> line)
    {
        var at = 0;
        foreach (var expected in _prefix)
        {
            if (at == line.Length || (expected != '?' && expected != line[at])) return -1;

            var length = 1;
            if (expected == '?') Rune.DecodeFromUtf8(line[at..], out _, out length);
            at += length;
        }

        return at;
    }
}
