using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Capsule.Protocol;

/// <summary>
/// A user's expression with every name and number replaced by a placeholder. The compiler sees only those, operators
/// and maths functions, so no member, type or string of .NET can be reached.
/// </summary>
internal sealed partial class ExpressionSource
{
    public const int MaxLength = 1000;
    public const int MaxDepth = 32;
    public const string Inputs = "v";
    public const string TruthFunction = "truth";

    private readonly StringBuilder _code = new();
    private readonly Stack<Level> _outer = new();
    private readonly Constants _constants;
    private readonly Func<string, bool> _isInput;
    private Level _level;
    private int _next;

    public ExpressionSource(string text, Constants constants, Func<string, bool> isInput)
    {
        (_constants, _isInput) = (constants, isInput);
        if (text.Length > MaxLength)
            throw new DefinitionException($"the expression is longer than {MaxLength} characters; shorten it");
        if (string.IsNullOrWhiteSpace(text)) throw new DefinitionException("the expression is empty");

        var operators = 0;
        for (var token = Token().Match(text); token.Success; token = Token().Match(text, _next))
        {
            _next = token.Index + token.Length;
            var isOperator = token.Groups["operator"].Success;
            operators = isOperator ? operators + 1 : 0;
            if (operators > MaxDepth || _outer.Count > MaxDepth)
                throw new DefinitionException($"the expression nests deeper than {MaxDepth} levels; simplify it");

            if (isOperator) AddOperator(token.Value);
            else if (token.Groups["number"].Success) AddLiteral(ParseLiteral(token.Value));
            else if (token.Groups["call"].Success && TimeCall.Names.Contains(token.Value)) AddTimeCall(text, token);
            else if (token.Groups["call"].Success) AddCall(token.Value);
            else if (token.Groups["name"].Success) AddName(token.Value);
            else if (token.Value == "=") throw new DefinitionException("'=' assigns; write '==' to compare");
            else throw new DefinitionException($"'{token.Value}' has no meaning in an expression");
            _code.Append(' ');
        }

        if (_outer.Count > 0) throw new DefinitionException("a '(' is never closed");
    }

    public string Code => _code.ToString();

    /// <summary>The values of the placeholders <c>k0</c>, <c>k1</c> and so on.</summary>
    public List<Number> Literals { get; } = [];

    /// <summary>The names behind <c>v[0]</c>, <c>v[1]</c> and so on.</summary>
    public List<string> InputNames { get; } = [];

    /// <summary>The inputs that are calls of a function of time, by their text.</summary>
    public Dictionary<string, TimeCall> TimeCalls { get; } = [];

    public Dictionary<string, Number> UsedConstants { get; } = [];

    public HashSet<string> Functions { get; } = [];

    private void AddLiteral(Number value)
    {
        _code.Append('k').Append(Literals.Count);
        Literals.Add(value);
    }

    private void AddCall(string name)
    {
        if (!MathFunctions.ByName.ContainsKey(name))
        {
            var known = MathFunctions.ByName.Keys.Concat(TimeCall.Names);
            throw new DefinitionException(
                $"'{name}' is not a maths function{NearestName.Hint(name, known)}");
        }

        Functions.Add(name);
        _code.Append(name);
    }

    private void AddName(string name)
    {
        if (!_isInput(name))
        {
            AddLiteral(UsedConstants[name] = _constants.Get(name));
            return;
        }

        AddInput(name);
    }

    // Such a function keeps a memory, so the whole call becomes an input, and its arguments are compiled apart.
    private void AddTimeCall(string text, Match name)
    {
        List<string> arguments = [];
        var (start, depth) = (text.IndexOf('(', _next) + 1, 1);
        for (_next = start; depth > 0; _next++)
        {
            if (_next == text.Length) throw new DefinitionException("a '(' is never closed");
            if (_outer.Count + depth > MaxDepth)
                throw new DefinitionException($"the expression nests deeper than {MaxDepth} levels; simplify it");

            depth += text[_next] switch { '(' => 1, ')' => -1, _ => 0 };
            if (depth == 0 || (depth == 1 && text[_next] == ','))
            {
                arguments.Add(text[start.._next].Trim());
                start = _next + 1;
            }
        }

        var call = text[name.Index.._next];
        TimeCalls[call] = new TimeCall(name.Value, arguments);
        AddInput(call);
    }

    private void AddInput(string name)
    {
        if (!InputNames.Contains(name)) InputNames.Add(name);
        _code.Append(Inputs + "[").Append(InputNames.IndexOf(name)).Append(']');
    }

    private void AddOperator(string symbol)
    {
        // The compiler wants a bool before '?', where C takes any number.
        if (symbol == "?") _code.Insert(_level.Start, TruthFunction + "(").Append(')');
        _code.Append(symbol);
        switch (symbol)
        {
            case "(":
                _outer.Push(_level);
                _level = new Level(_code.Length);
                break;
            case ")" when !_outer.TryPop(out _level):
                throw new DefinitionException("a ')' closes nothing");
            case "?" or ":" or ",":
                _level = new Level(_code.Length);
                break;
            case "&&" or "||" or "&" or "|" or "^":
                _level = _level with { Compares = false };
                break;
            case "==" or "!=" or "<" or "<=" or ">" or ">=":
                if (_level.Compares)
                    throw new DefinitionException("comparisons do not chain; write 'a < b && b < c', or use brackets");
                _level = _level with { Compares = true };
                break;
        }
    }

    private static Number ParseLiteral(string text)
    {
        if (Duration().Match(text) is { Success: true, Groups: [_, var count, var unit] })
        {
            var perUnit = unit.Value switch { "us" => 1, "ms" => 1e3, "s" => 1e6, "min" => 6e7, _ => 3.6e9 };
            return Number.Of(double.Parse(count.Value, CultureInfo.InvariantCulture) * perUnit / 1e6);
        }

        var isHex = text is ['0', 'x' or 'X', ..];
        var digits = text.AsSpan().TrimEnd(isHex ? "uUlL" : "uUlLfF");
        if (digits is ['0', >= '0' and <= '9', ..] && !digits.ContainsAny('.', 'e', 'E'))
            throw new DefinitionException($"{text} would be octal in C; leave out the leading 0");
        if (!Number.TryParse(digits, out var number))
            throw new DefinitionException($"'{text}' is not a number of at most 64 bits");

        var suffix = text.AsSpan(digits.Length);
        return suffix.ContainsAny('f', 'F') ? Number.Of(number.Real)
            : suffix.ContainsAny('u', 'U') && number.IsInteger ? Number.Of((ulong)number.Integer)
            : number;
    }

    [GeneratedRegex(@"^([0-9]+\.?[0-9]*|\.[0-9]+)(us|ms|s|min|h)$")]
    private static partial Regex Duration();

    [GeneratedRegex(
        """
        (?<number> 0[xX]\w* | \.?[0-9] (?: [eE][-+] | [\w.] )* )
        | (?<name> (?> [A-Za-z_]\w* (?: (?:\.|::)[A-Za-z_]\w* | \[[0-9]+\] )* ) ) (?<call> (?=\s*\() )?
        | (?<operator> << | >> | [<>=!]= | && | \|\| | [-+*/%&|^~!<>?:,()] )
        | \S
        """,
        RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Token();

    /// <summary>Where the operand of a '?' would start, and whether a comparison is open, within one bracket.</summary>
    private readonly record struct Level(int Start, bool Compares = false);
}
