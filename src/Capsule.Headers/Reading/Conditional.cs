using System.Text.RegularExpressions;

namespace Capsule.Headers;

/// <summary>
/// An <c>#if</c> up to its <c>#endif</c>. It is read from the text, because the compiler keeps nothing of the branches
/// that it did not take.
/// </summary>
internal sealed partial class Conditional(Position start)
{
    public Position Start => start;

    public Position End { get; private set; }

    /// <summary>One for each branch. That of an <c>#else</c> is empty.</summary>
    public List<IfCondition> Conditions { get; } = [];

    /// <summary>The macros that any of its branches defines or undefines.</summary>
    public List<string> Sets { get; } = [];

    public bool HasElse { get; private set; }

    public bool Packs { get; private set; }

    /// <summary>All of a file's, less its include guard.</summary>
    public static IEnumerable<Conditional> In(string file, string source)
    {
        var (code, open) = (WithoutProse(source), new Stack<Conditional>());
        foreach (Match directive in Directive().Matches(code))
        {
            var (at, names) = (new Position(file, 0, directive.Index), NamesIn(directive.Groups[2].Value));
            switch (directive.Groups[1].Value)
            {
                case "if" or "ifdef" or "ifndef":
                    open.Push(new Conditional(at));
                    open.Peek().Conditions.Add(IfCondition.Of(at, directive));
                    break;
                case "else" or "elif" or "elifdef" or "elifndef" when open.TryPeek(out var current):
                    current.HasElse = true;
                    current.Conditions.Add(IfCondition.Of(at, directive));
                    break;
                case "define" or "undef":
                    foreach (var outer in open) outer.Sets.AddRange(names.Take(1));
                    break;
                case "pragma" when names is ["pack", ..]:
                    foreach (var outer in open) outer.Packs = true;
                    break;
                case "endif" when open.TryPop(out var ended):
                    ended.End = at;
                    if (!Guard().IsMatch(code.AsSpan()[ended.Start.Offset..at.Offset])) yield return ended;
                    break;
            }
        }
    }

    public static List<string> NamesIn(string source) =>
        [.. Identifier().Matches(WithoutProse(source)).Select(name => name.Value)];

    // Blanked and not cut, so that offsets hold.
    private static string WithoutProse(string source) => Prose().Replace(source, prose => new(' ', prose.Length));

    [GeneratedRegex("""^\xEF\xBB\xBF|//[^\n]*|/\*(?s:.*?)(?:\*/|\z)|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])'|\\\r?\n""")]
    private static partial Regex Prose();

    [GeneratedRegex(@"^[ \t]*#[ \t]*(\w+)(.*)", RegexOptions.Multiline)]
    private static partial Regex Directive();

    // Unlike a default value, it guards more than its own #define.
    [GeneratedRegex(@"\A\s*#\s*if(?:ndef|\s*!\s*defined)[\s(]+(\w+)[\s)]+#\s*define\s+\1(?:[ \t]+1)?[ \t\r]*\n\s*\S")]
    private static partial Regex Guard();

    [GeneratedRegex(@"\b[A-Za-z_]\w*")]
    private static partial Regex Identifier();
}
