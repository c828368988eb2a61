using System.Text.Json;
using static System.FormattableString;

namespace Capsule.Actors.Settings;

// The typed readings of a value. Each throws a SettingsException that says what was expected.
public sealed partial class Setting
{
    // Below the 49 days at which the system's timers give up.
    private static readonly TimeSpan LongestDuration = TimeSpan.FromDays(30);

    /// <summary>The text of a single value.</summary>
    public string AsString() => Text("one value");

    /// <summary><c>on</c> or <c>off</c>, <c>true</c> or <c>false</c>, <c>yes</c> or <c>no</c>.</summary>
    public bool AsBoolean() => Quantities.Boolean(Text("on or off")) ?? throw Expected("on or off");

    /// <summary>A whole number within limits.</summary>
    public int AsInt32(int min = int.MinValue, int max = int.MaxValue) => (int)AsInt64(min, max);

    /// <inheritdoc cref="AsInt32"/>
    public long AsInt64(long min = long.MinValue, long max = long.MaxValue) =>
        Quantities.Integer(Text("a whole number")) is { } value && value >= min && value <= max
            ? (long)value
            : throw Expected(Invariant($"a whole number from {min} to {max}"));

    /// <summary>A finite number.</summary>
    public double AsNumber(double min = double.MinValue, double max = double.MaxValue) =>
        Quantities.Number(Text("a number")) is not { } value ? throw Expected("a number, such as 10 or 0.5")
        : value >= min && value <= max ? value
        : throw Expected(
            max == double.MaxValue ? Invariant($"at least {min}") : Invariant($"a number from {min} to {max}"));

    /// <summary>From zero to 30 days, unless told otherwise.</summary>
    public TimeSpan AsDuration(TimeSpan min = default, TimeSpan? max = null)
    {
        const string Example = "a duration, such as 100ms, 2s or 5min";
        var value = Quantities.Duration(Text(Example)) ?? throw Expected(Example);
        if (value != TimeSpan.Zero && Quantities.Number(_text) is { } bare)
        {
            Warn(Invariant($"{SavedText.Quote(Name)} has no unit, so it is {bare} milliseconds; ")
                + Invariant($"write {bare}ms, or {bare}s for seconds"));
        }

        return value >= min && value <= (max ?? LongestDuration)
            ? value
            : throw Expected(
                $"a duration from {Quantities.Format(min)} to {Quantities.Format(max ?? LongestDuration)}");
    }

    /// <summary>From one millisecond to 30 days.</summary>
    public TimeSpan AsPositiveDuration() => AsDuration(min: TimeSpan.FromMilliseconds(1));

    /// <summary>A number of bytes.</summary>
    public long AsSize(long min = 0, long max = long.MaxValue)
    {
        const string Example = "a size, such as 4096, 64KiB or 100MB";
        var value = Quantities.Size(Text(Example)) ?? throw Expected(Example);
        return value >= min && value <= max ? value : throw Expected(
            max == long.MaxValue ? Invariant($"at least {min} bytes") : Invariant($"from {min} to {max} bytes"));
    }

    /// <summary>One of some words, in any case.</summary>
    public T AsChoice<T>(params IReadOnlyList<(string Word, T Value)> choices)
    {
        var words = choices.Select(choice => choice.Word).ToList();
        var text = Text($"one of: {string.Join(", ", words)}");
        var index = words.FindIndex(word => word.Equals(text, StringComparison.OrdinalIgnoreCase));
        return index >= 0
            ? choices[index].Value
            : throw Error($"{SavedText.Quote(Name)} cannot be {SavedText.Quote(text)}; {Suggestion.Hint(text, words)}");
    }

    /// <summary>A member of an enum, written as in <c>senax-pack</c> for <c>SenaxPack</c>.</summary>
    public T AsEnum<T>()
        where T : struct, Enum =>
        AsChoice([.. Enum.GetValues<T>().Select(value =>
            (JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString()), value))]);

    /// <summary>The name of something defined elsewhere: <c>AsNameOf("port", ports)</c>.</summary>
    public string AsNameOf(string kind, IEnumerable<string> known)
    {
        var name = Text($"the name of a {kind}");
        var names = known.ToList();
        return names.Contains(name)
            ? name
            : throw Error($"there is no {kind} {SavedText.Quote(name)}; {Suggestion.Hint(name, names)}");
    }

    /// <summary>A full path. A relative one starts at the file that holds the value, and <c>~/</c> at home.</summary>
    public string AsPath() => Text("a path") switch
    {
        var text when text.Length == 0 || text.Any(char.IsControl) =>
            throw Expected("a path (inside quotes, write each backslash twice)"),
        ['~', '/', .. var rest] =>
            System.IO.Path.Join(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), rest),
        var text => System.IO.Path.GetFullPath(text, Place.Folder),
    };

    internal List<T> AsList<T>(Func<Setting, T> read) => [.. Items.Select(read)];

    /// <summary>A list of values. A single one counts as a list of one.</summary>
    public IReadOnlyList<string> AsStrings() => AsList(item => item.AsString());

    private string Text(string expected) => Kind == SettingsKind.Value ? _text : throw Expected(expected);
}
