using System.Text.RegularExpressions;

namespace Capsule.Protocol;

/// <summary>Gives the columns of text their types and names.</summary>
internal static partial class ColumnGuess
{
    private const int MaxNameLength = 64;

    // The rest may be damage.
    private const double Mostly = 0.9;

    private static readonly ScalarType[] Integers = [new(FieldKind.Signed, 32), new(FieldKind.Unsigned, 32)];

    /// <summary>The commonest NMEA sentences. Later versions add columns, which <c>rest</c> takes.</summary>
    private static readonly Dictionary<string, string[]> Sentences = new()
    {
        ["GGA"] =
        [
            "f64 utc", "f64 lat", "string ns", "f64 lon", "string ew", "u8 quality", "u8 satellites", "f64 hdop",
            "f64 altitude", "string rest",
        ],
        ["RMC"] =
        [
            "f64 utc", "string status", "f64 lat", "string ns", "f64 lon", "string ew", "f64 knots", "f64 course",
            "string date", "string rest",
        ],
    };

    public static string[]? LayoutOfSentence(string prefix) =>
        prefix is ['$', _, _, _, _, _, ','] ? Sentences.GetValueOrDefault(prefix[3..6]) : null;

    /// <summary>The narrowest of bool, i32, u32, f64 and string that serves.</summary>
    public static string TypeOf(IEnumerable<string> column)
    {
        var values = column.Where(value => value != "").ToList();
        if (values.Count == 0) return "string";
        if (values.Count(value => bool.TryParse(value, out _)) >= Mostly * values.Count) return "bool";

        var numbers = values.FindAll(LineShape.IsNumber);
        return numbers.Count < Mostly * values.Count ? "string"
            : numbers.TrueForAll(Integer().IsMatch)
                ? Array.Find(Integers, type => numbers.TrueForAll(n => LineShape.Holds(type, n)))?.ToString() ?? "f64"
                : "f64";
    }

    /// <summary>An identifier that is not yet taken: <c>Temp (C)</c> gives <c>temp_c</c>.</summary>
    public static string NameFor(string label, string fallback, ISet<string> taken)
    {
        var words = NotLetters().Replace(label, "_").Trim('_');
        var name = words.Length is 0 or > MaxNameLength ? fallback
            : char.IsAsciiDigit(words[0]) ? $"_{words}"
            : words == label && label.Any(char.IsAsciiLetterLower) ? words
            : words.ToLowerInvariant();
        var unique = name;
        for (var number = 2; !taken.Add(unique); number++) unique = $"{name}_{number}";
        return unique;
    }

    [GeneratedRegex("^[-+]?([0-9]+|0[xX][0-9a-fA-F]+)$")]
    private static partial Regex Integer();

    [GeneratedRegex("[^A-Za-z0-9]+")]
    private static partial Regex NotLetters();
}
