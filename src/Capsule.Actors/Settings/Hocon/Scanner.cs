using System.Globalization;
using System.Text;

namespace Capsule.Actors.Settings.Hocon;

/// <summary>Walks over the characters of one file, counting lines.</summary>
internal sealed class Scanner(string text, string file)
{
    private int _at;
    private int _line = 1;

    public SettingsPlace Place => new(file, _line);

    public bool AtEnd => _at == text.Length;

    /// <summary>The next character. The end of the text looks like the end of a line.</summary>
    public char Next => AtEnd ? '\n' : text[_at];

    public bool AtLineEnd => Next is '\n' or '#' || Sees("//");

    public bool Sees(string word) => text.AsSpan(_at).StartsWith(word, StringComparison.Ordinal);

    public bool Take(string word)
    {
        var seen = Sees(word);
        _at += seen ? word.Length : 0;
        return seen;
    }

    /// <summary>
    /// Takes a word only where it does not begin a key, as <c>include</c> does in <c>include-dirs</c>.
    /// </summary>
    public bool TakeKeyword(string word)
    {
        var start = _at;
        if (Take(word) && (Spaces().Length > 0 || Next == '"') && !AtLineEnd && Next is not ('=' or ':' or '{' or '+'))
        {
            return true;
        }

        _at = start;
        return false;
    }

    /// <summary>Takes the white space up to the end of the line.</summary>
    public string Spaces()
    {
        var start = _at;
        while (IsSpace(Next))
        {
            _at++;
        }

        return text[start.._at];
    }

    /// <summary>Takes white space and comments, and says whether a line ended.</summary>
    public bool SkipBlank()
    {
        var line = _line;
        for (Spaces(); !AtEnd && AtLineEnd; Spaces())
        {
            var end = text.IndexOf('\n', _at);
            (_at, _line) = end < 0 ? (text.Length, _line) : (end + 1, _line + 1);
        }

        return _line != line;
    }

    /// <summary>
    /// Takes unquoted text. A value may hold a colon, as in <c>host:9000</c>, which plain HOCON forbids.
    /// </summary>
    public string Word(bool inKey)
    {
        var start = _at;
        while (!AtLineEnd && !IsSpace(Next) && !char.IsControl(Next) && !Sees("+=")
            && Next is not ('$' or '"' or '{' or '}' or '[' or ']' or '=' or ',' or '“' or '”' or '„')
            && !(inKey ? Next is '.' or ':' : Sees(": ") || Sees(":\"")))
        {
            _at += Sees("://") ? 3 : 1;
        }

        return text[start.._at];
    }

    public string Quoted()
    {
        if (Take("\"\"\""))
        {
            return TripleQuoted();
        }

        var value = new StringBuilder();
        for (_at++; !Take("\"");)
        {
            if (Next == '\n')
            {
                throw Place.Error("a quote is not closed on this line; add the closing \"");
            }

            value.Append(Take("\\") ? Escape() : text[_at++]);
        }

        return value.ToString();
    }

    /// <summary>The error for a character that has no place here.</summary>
    public SettingsException Unexpected(string hint) => Place.Error(Next switch
    {
        '“' or '”' or '„' => $"{Next} is a typographic quote; write a plain \"",
        '\n' => $"the line ends too early; {hint}",
        _ when char.IsControl(Next) => $"unexpected {SavedText.Quote([Next])}; is this a text file?",
        _ => $"unexpected '{Next}'; {hint}",
    });

    // Marks and zero-width spaces come along when files are joined or text is copied from a page.
    private static bool IsSpace(char letter) =>
        letter != '\n' && (char.IsWhiteSpace(letter) || letter is '\uFEFF' or '\u200B');

    private string TripleQuoted()
    {
        var end = text.IndexOf("\"\"\"", _at, StringComparison.Ordinal);
        if (end < 0)
        {
            throw Place.Error("this \"\"\" is never closed; add the closing \"\"\"");
        }

        while (end + 3 < text.Length && text[end + 3] == '"')
        {
            end++;
        }

        var value = text[_at..end];
        (_at, _line) = (end + 3, _line + value.AsSpan().Count('\n'));
        return value;
    }

    private char Escape()
    {
        if (Next == 'u' && _at + 5 <= text.Length && ushort.TryParse(
            text.AsSpan(_at + 1, 4), NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var code))
        {
            _at += 5;
            return (char)code;
        }

        var index = "\"\\/bfnrt".IndexOf(Next, StringComparison.Ordinal);
        if (index < 0)
        {
            throw Place.Error($"{SavedText.Quote(['\\', Next])} is not an escape; write a backslash as \\\\");
        }

        _at++;
        return "\"\\/\b\f\n\r\t"[index];
    }
}
