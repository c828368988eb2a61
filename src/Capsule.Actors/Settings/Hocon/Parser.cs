namespace Capsule.Actors.Settings.Hocon;

/// <summary>HOCON's grammar for one file, which is included below the keys of <paramref name="scope"/>.</summary>
internal sealed class Parser(Scanner scanner, Sources sources, string[] scope, int depth)
{
    private const string SeparateOrQuote = "put a comma or a new line between settings, and quotes around such text";

    private readonly List<string> _path = [.. scope];
    private int _depth = depth;

    public SectionSyntax File()
    {
        var start = scanner.Place;
        scanner.SkipBlank();
        if (scanner.Next != '{')
        {
            return Fields(start, braced: false);
        }

        var root = Section();
        scanner.SkipBlank();
        return scanner.AtEnd ? root : throw scanner.Unexpected("nothing may follow the '}' that closes the file");
    }

    private SectionSyntax Section()
    {
        var start = scanner.Place;
        scanner.Take("{");
        return Fields(start, braced: true);
    }

    private SectionSyntax Fields(SettingsPlace start, bool braced)
    {
        var section = new SectionSyntax(start);
        for (scanner.SkipBlank(); !scanner.AtEnd && scanner.Next != '}'; Separator('}'))
        {
            if (scanner.TakeKeyword("include"))
            {
                section.Absorb(Include());
            }
            else
            {
                Field(section);
            }
        }

        return (braced, closed: scanner.Take("}")) switch
        {
            (true, false) => throw start.Error("this '{' is never closed; add a '}' to it or to a section inside it"),
            (false, true) => throw scanner.Place.Error("this '}' closes nothing; remove it or an earlier one"),
            _ => section,
        };
    }

    private void Separator(char closer)
    {
        var newLine = scanner.SkipBlank();
        if (scanner.Take(","))
        {
            scanner.SkipBlank();
        }
        else if (!newLine && !scanner.AtEnd && scanner.Next != closer)
        {
            throw scanner.Unexpected(scanner.Next is ']' or '}' ? "check that the brackets pair up" : SeparateOrQuote);
        }
    }

    private void Field(SectionSyntax section)
    {
        var place = scanner.Place;
        var keys = Keys();
        Descend(keys.Length);
        _path.AddRange(keys);
        var value = Assigned(place, SavedText.Quote(string.Join('.', keys)));
        _path.RemoveRange(_path.Count - keys.Length, keys.Length);
        _depth -= keys.Length;

        for (var i = keys.Length - 1; i > 0; i--)
        {
            var outer = new SectionSyntax(place);
            outer.Set(keys[i], place, value);
            value = outer;
        }

        section.Set(keys[0], place, value);
    }

    private Syntax Assigned(SettingsPlace place, string key)
    {
        scanner.SkipBlank();
        var append = scanner.Take("+=");
        if (!append && scanner.Next != '{' && !scanner.Take("=") && !scanner.Take(":"))
        {
            throw place.Error($"{key} is not followed by '=' or '{{'; write key = value, and quote text with commas");
        }

        // A value may stand on the next line, but the next setting must not be taken for one.
        var below = scanner.SkipBlank() && scanner.Next is not ('{' or '[');
        var value = Value();
        if (value is null || (below && (scanner.Next is '=' or ':' or '+' || LooksLikeField(value))))
        {
            throw value is null && !below && scanner.Next is not (',' or '}' or '\n')
                ? scanner.Unexpected("put quotes around such text")
                : place.Error($"{key} has no value; give it one or remove it");
        }

        return append ? new AppendSyntax(place, value) : value;
    }

    private static bool LooksLikeField(Syntax value) =>
        value is JoinSyntax { Parts: [TextSyntax, .., SectionSyntax] or [TextSyntax { Text: "include" }, ..] };

    private string[] Keys()
    {
        List<string> keys = [];
        do
        {
            if (keys.Count == SettingsLimits.Nesting)
            {
                throw TooDeep();
            }

            keys.Add(scanner.Next == '"' ? scanner.Quoted()
                : scanner.Word(inKey: true) is { Length: > 0 } word ? word
                : throw scanner.Unexpected("expected a key"));
        }
        while (scanner.Take("."));
        return [.. keys];
    }

    private Syntax? Value()
    {
        var place = scanner.Place;
        List<Syntax> parts = [];
        for (var gap = ""; Part() is { } part; gap = scanner.Spaces())
        {
            sources.CountValue(place);
            if (gap.Length > 0)
            {
                parts.Add(new TextSyntax(place, gap, quoted: false));
            }

            parts.Add(part);
        }

        return parts.Count > 1 ? new JoinSyntax(place, parts) : parts.FirstOrDefault();
    }

    private Syntax? Part() => scanner.Next switch
    {
        '{' => Section(),
        '[' => List(),
        '"' => new TextSyntax(scanner.Place, scanner.Quoted(), quoted: true),
        '$' => Reference(),
        _ => scanner.Word(inKey: false) switch
        {
            "" => null,
            ['\'' or '‘', ..] => throw scanner.Place.Error("single quotes do not quote here; write double quotes"),
            var word => new TextSyntax(scanner.Place, word, quoted: false),
        },
    };

    private ListSyntax List()
    {
        var list = new ListSyntax(scanner.Place, []);
        Descend(1);
        scanner.Take("[");
        for (scanner.SkipBlank(); !scanner.Take("]"); Separator(']'))
        {
            var item = Value();
            if (scanner.AtEnd || scanner.Next == '}' || (scanner.Next is '=' or ':' && scanner.Place != list.Place))
            {
                throw list.Place.Error($"this '[' is still open on line {scanner.Place.Line}; add its ']'");
            }

            list.Items.Add(item ?? throw scanner.Unexpected("expected an item of the list"));
        }

        _depth--;
        return list;
    }

    private ReferenceSyntax Reference()
    {
        if (!scanner.Take("${"))
        {
            throw scanner.Unexpected("write a variable as ${NAME}, or put quotes around such text");
        }

        var optional = scanner.Take("?");
        scanner.Spaces();
        var path = Keys();
        scanner.Spaces();
        return scanner.Take("}")
            ? new ReferenceSyntax(scanner.Place, path, scope, optional)
            : throw scanner.Unexpected("close the substitution, as in ${NAME}");
    }

    private SectionSyntax Include()
    {
        const string Form = "write include \"other.conf\"; only files can be included";
        var place = scanner.Place;
        var optional = Opens("optional(");
        var brackets = (optional || Opens("required(") ? 1 : 0) + (Opens("file(") ? 1 : 0);
        var name = scanner.Next == '"' ? scanner.Quoted() : throw place.Error($"this include names no file; {Form}");
        for (; brackets > 0; brackets--)
        {
            scanner.Spaces();
            if (!scanner.Take(")"))
            {
                throw scanner.Unexpected("expected ')'");
            }
        }

        return sources.Include(place, name, optional, [.. _path], _depth);

        bool Opens(string word)
        {
            var opened = scanner.Take(word);
            scanner.Spaces();
            return opened;
        }
    }

    private void Descend(int levels)
    {
        if ((_depth += levels) > SettingsLimits.Nesting)
        {
            throw TooDeep();
        }
    }

    private SettingsException TooDeep() =>
        scanner.Place.Error($"settings nest more than {SettingsLimits.Nesting} deep; check that the brackets pair up");
}
