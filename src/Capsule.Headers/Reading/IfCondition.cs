using System.Text.RegularExpressions;

namespace Capsule.Headers;

/// <summary>What can be said of a condition while some macros are in doubt.</summary>
/// <param name="Value">Its value, if that is plain to see.</param>
/// <param name="Doubt">The macro that could change it, if any.</param>
internal readonly record struct Verdict(bool? Value, string? Doubt);

/// <summary>The condition of one <c>#if</c> or <c>#elif</c>, as tokens.</summary>
internal sealed partial record IfCondition(Position Start, Position End, string[] Tokens)
{
    /// <param name="at">Where the directive starts.</param>
    /// <param name="directive">Its keyword, and then its condition.</param>
    public static IfCondition Of(Position at, Match directive)
    {
        var (keyword, text) = (directive.Groups[1].Value, directive.Groups[2].Value);
        var prefix = keyword.EndsWith("ndef", StringComparison.Ordinal) ? "!defined "
            : keyword.EndsWith("def", StringComparison.Ordinal) ? "defined "
            : "";
        var end = at with { Offset = at.Offset + directive.Length };
        return new(at, end, [.. Token().Matches(prefix + text).Select(token => token.Value)]);
    }

    /// <summary>Follows <c>||</c>, <c>&amp;&amp;</c> and <c>!</c>, since one sure operand can settle them.</summary>
    /// <param name="doubtOf">The doubt about a macro, or null.</param>
    /// <param name="isDefined">Whether a macro that is not in doubt is defined here, if that is known.</param>
    public Verdict Judge(Func<string, string?> doubtOf, Func<string, bool?> isDefined)
    {
        return Of(Tokens);

        Verdict Of(string[] tokens)
        {
            // These bind more loosely than the operators that we follow.
            if (Split(tokens, "?").Count > 1 || Split(tokens, ",").Count > 1) return new(null, DoubtIn(tokens));
            if (Split(tokens, "||") is { Count: > 1 } either) return Join(either, settledBy: true);
            if (Split(tokens, "&&") is { Count: > 1 } both) return Join(both, settledBy: false);
            return tokens switch
            {
                ["0"] or ["1"] => new(tokens[0] == "1", null),
                ["defined", var name] => Defined(name),
                ["defined", "(", var name, ")"] => Defined(name),
                ["!", .. var rest] => Not(Of(rest)),
                ["(", .. var inner, ")"] when IsBalanced(inner) => Of(inner),
                _ => new(null, DoubtIn(tokens)),
            };
        }

        Verdict Join(List<string[]> operands, bool settledBy)
        {
            var verdicts = operands.ConvertAll(Of);
            return verdicts.Exists(each => each.Value == settledBy) ? new(settledBy, null)
                : verdicts.TrueForAll(each => each.Value is not null) ? new(!settledBy, null)
                : new(null, verdicts.Find(each => each.Doubt is not null).Doubt);
        }

        static Verdict Not(Verdict operand) => operand with { Value = !operand.Value };

        Verdict Defined(string name) => doubtOf(name) is { } doubt ? new(null, doubt) : new(isDefined(name), null);

        string? DoubtIn(string[] tokens) => tokens
            .Where(token => token != "defined" && (char.IsLetter(token[0]) || token[0] == '_'))
            .Select(doubtOf).FirstOrDefault(doubt => doubt is not null);
    }

    // At each separator that is outside all parentheses.
    private static List<string[]> Split(string[] tokens, string separator)
    {
        var (parts, start, depth) = (new List<string[]>(), 0, 0);
        for (var i = 0; i < tokens.Length; i++)
        {
            depth += Nesting(tokens[i]);
            if (depth > 0 || tokens[i] != separator) continue;
            parts.Add(tokens[start..i]);
            start = i + 1;
        }

        return [.. parts, tokens[start..]];
    }

    private static bool IsBalanced(string[] tokens)
    {
        var depth = 0;
        return tokens.All(token => (depth += Nesting(token)) >= 0);
    }

    private static int Nesting(string token) => token == "(" ? 1 : token == ")" ? -1 : 0;

    [GeneratedRegex(@"\w+|&&|\|\||!=|\S")]
    private static partial Regex Token();
}
