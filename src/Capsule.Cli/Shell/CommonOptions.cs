using System.CommandLine;
using System.CommandLine.Parsing;
using Capsule.Actors.Settings;

namespace Capsule.Cli.Shell;

/// <summary>Options that several verbs have, so that they are spelt and read alike.</summary>
internal static class CommonOptions
{
    public const string DefaultSettingsFile = "HOCON.conf";

    public static Option<string?> Config(
        string description = $"The settings file [default: ./{DefaultSettingsFile}]") =>
        new("--config", "-c") { Description = description, HelpName = "FILE" };

    public static Option<bool> Json(string description = "Print one JSON object a line") =>
        new("--json") { Description = description };

    public static Option<bool> Quiet() =>
        new("--quiet", "-q") { Description = "Leave packets and text out of the output" };

    /// <summary>The file that <c>-c</c> named, or else the default one if it is there.</summary>
    public static string SettingsPath(string? given) => given ?? (File.Exists(DefaultSettingsFile)
        ? DefaultSettingsFile
        : throw ToolException.Usage(
            $"there is no {DefaultSettingsFile} in this folder; name a file with -c, " +
            "or write one with `capsule init`"));

    /// <summary>Decimal, or hex after <c>0x</c>.</summary>
    public static Option<int?> Integer(string name, string description, int min, int max) => new(name)
    {
        Description = description,
        HelpName = "N",
        CustomParser = given => Quantities.Integer(given.Tokens[^1].Value) is { } value && value >= min && value <= max
            ? (int)value
            : Refuse<int?>(given, name, $"a whole number from {min} to {max}"),
    };

    /// <summary>The unit is required: on a command line, nobody means 10 milliseconds by "10".</summary>
    public static Option<TimeSpan?> Duration(string name, string description) => new(name)
    {
        Description = description,
        HelpName = "DURATION",
        CustomParser = given => given.Tokens[^1].Value is [.., var unit] text && char.IsLetter(unit)
            && Quantities.Duration(text) is { Ticks: >= 0, TotalDays: <= 30 } duration
                ? duration
                : Refuse<TimeSpan?>(given, name, "a duration of up to 30d with its unit, such as 500ms, 10s or 5min"),
    };

    private static T? Refuse<T>(ArgumentResult given, string name, string expected)
    {
        given.AddError($"{name} is {SavedText.Quote(given.Tokens[^1].Value)}; expected {expected}");
        return default;
    }
}
