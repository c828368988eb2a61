using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Capsule.Generators;

/// <summary>
/// Names and types as the Rust compiler spells them, since ids and structure hashes come from that text.
/// </summary>
internal static class RustSpelling
{
    private const int LineLength = 78;

    private static readonly Regex Token = new(@"::|[\w#']+|\S");
    private static readonly Regex WordStart = new(@"(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})");

    private static readonly HashSet<string> Keywords = new(
        ("abstract as async await become box break const continue do dyn else enum extern false final fn for if impl "
        + "in let loop macro match mod move mut override priv pub ref return static struct trait true try type typeof "
        + "unsafe unsized use virtual where while yield").Split(' '));

    public static string FieldName(string name)
    {
        var snake = WordStart.Replace(name, "_").ToLowerInvariant();
        return Keywords.Contains(snake) ? "r#" + snake : snake;
    }

    public static string Respace(string type)
    {
        if (type.Contains('\n')) return type;
        var words = new List<string>();
        string? previous = null;
        foreach (var token in Tokens(type))
        {
            if (previous is null) words.Add(token);
            else if (previous is "(" or "[" || token is ")" or "]" || (token is "," or ";" && previous != ">"))
                words[words.Count - 1] += token;
            else words.Add(token);
            previous = token;
        }

        var text = new StringBuilder();
        var lineStart = 0;
        foreach (var word in words)
        {
            var wraps = text.Length - lineStart + 1 + word.Length > LineLength;
            if (text.Length > 0) text.Append(wraps ? '\n' : ' ');
            if (wraps) lineStart = text.Length;
            text.Append(word);
        }

        return text.ToString();
    }

    /// <summary>Reads just enough of a type to find the fixed arrays in it.</summary>
    public static RustOutline Outline(string type) => Outline(new Queue<string>(Tokens(type)));

    private static IEnumerable<string> Tokens(string type) =>
        Token.Matches(type).Cast<Match>().Select(match => match.Value);

    private static RustOutline Outline(Queue<string> tokens)
    {
        var name = "";
        while (tokens.Count > 0 && tokens.Peek() is not ("<" or "(" or "[" or "," or ";" or ">" or ")" or "]"))
            name = tokens.Dequeue();
        if (tokens.Count == 0 || tokens.Peek() is not ("<" or "(" or "[")) return RustOutline.Unknown;

        tokens.Dequeue();
        var parts = new List<RustOutline>();
        int? length = null;
        while (tokens.Count > 0)
        {
            parts.Add(Outline(tokens));
            var after = tokens.Count > 0 ? tokens.Dequeue() : "";
            if (after == ";" && tokens.Count > 0
                && int.TryParse(tokens.Peek(), NumberStyles.None, CultureInfo.InvariantCulture, out var count))
            {
                length = count;
            }

            if (after is not ("," or ";")) break;
        }

        return name is "Box" or "Arc" or "Rc" && parts.Count > 0 ? parts[0] : new(parts, length);
    }
}

/// <param name="Parts">A type's arguments, a tuple's items or an array's item.</param>
/// <param name="Length">The length of a fixed array.</param>
internal sealed record RustOutline(IReadOnlyList<RustOutline> Parts, int? Length)
{
    public static readonly RustOutline Unknown = new([], null);

    public RustOutline this[int index] => index < Parts.Count ? Parts[index] : Unknown;
}
