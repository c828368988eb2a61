using System.Globalization;

namespace Capsule.Benchmarks;

/// <summary>Prints figures, and remembers how many missed their targets.</summary>
internal sealed class Report(IEnumerable<string> options)
{
    private readonly Dictionary<string, string> _options =
        options.Select(option => option.Split('=', 2)).ToDictionary(pair => pair[0], pair => pair[1]);

    public int Missed { get; private set; }

    /// <summary>A number given as NAME=VALUE on the command line.</summary>
    public double Option(string name, double otherwise) =>
        _options.TryGetValue(name, out var text) ? double.Parse(text, CultureInfo.InvariantCulture) : otherwise;

    public void Figure(string what, double value, string unit) => Print(what, value, unit, target: null);

    public void AtMost(string what, double value, double limit, string unit) =>
        Print(what, value, unit, ("at most", limit, value <= limit));

    public void AtLeast(string what, double value, double limit, string unit) =>
        Print(what, value, unit, ("at least", limit, value >= limit));

    private void Print(string what, double value, string unit, (string Words, double Limit, bool Met)? target)
    {
        Missed += target is { Met: false } ? 1 : 0;
        var verdict = target is var (words, limit, met)
            ? FormattableString.Invariant($"{(met ? "met" : "MISSED")}: {words} {limit}")
            : "";
        Console.WriteLine(FormattableString.Invariant($"{what,-58} {value,12:0.##} {unit,-10} {verdict}").TrimEnd());
    }
}
