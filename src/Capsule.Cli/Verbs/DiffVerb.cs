using System.CommandLine;
using System.Text.RegularExpressions;
using Capsule.Actors.Packets;
using Capsule.Actors.Settings;
using Capsule.Cli.Shell;
using Capsule.Headers;
using Capsule.Protocol;

namespace Capsule.Cli.Verbs;

internal static partial class DiffVerb
{
    private const string NoStruct = "No struct was compared; if an #if hides them, add its macro with -D.";

    public static Command Create()
    {
        var old = new Argument<string>("OLD") { Description = "The header as it was" };
        var now = new Argument<string>("NEW") { Description = "The header as it is" };
        var config = CommonOptions.Config("Compare only what these settings use, for their target");
        var verb = new Command("diff", "Compare two headers, and exit 1 if the wire meaning changed")
        {
            old, now, config,
        };
        var flags = new HeaderFlags(verb);
        verb.SetAction(parsed =>
        {
            string[] paths = [parsed.GetRequiredValue(old), parsed.GetRequiredValue(now)];
            var settings = parsed.GetValue(config) is { } file ? SettingsFile.Load(file).Required("capsule") : null;
            var station = settings is null
                ? null
                : HeaderSettings.ReadOptions(settings.Required("header", "{ files = [\"packets.h\"] }"));
            var headers = Array.ConvertAll(paths, path => HeaderFlags.Read(
                station is null ? flags.Options(parsed, path) : flags.Over(InPlace(station, path, paths), parsed)));
            return Report(headers[0], headers[1], settings is null ? null : new(NamesIn(settings), headers));
        });
        return verb;
    }

    // The header takes the place of its namesake among the station's, and finds the includes that lie beside those.
    private static HeaderOptions InPlace(HeaderOptions station, string header, string[] versions)
    {
        var namesake = station.Files.FirstOrDefault(
            file => versions.Any(version => Path.GetFileName(version) == Path.GetFileName(file)));
        return station with
        {
            Files = namesake is not null ? [.. station.Files.Select(file => file == namesake ? header : file)]
                : station.Files.Count == 1 ? [header]
                : throw ToolException.Usage("the settings name several headers; give OLD or NEW the name of one"),
            IncludeDirectories =
                [.. station.IncludeDirectories, .. station.Files.Select(file => Path.GetDirectoryName(file)!)],
        };
    }

    private static IEnumerable<string> NamesIn(Setting node) =>
        node.IsSection ? node.Children.SelectMany(NamesIn)
        : node.IsList ? node.Items.SelectMany(NamesIn)
        : Name().Matches(node.AsString()).Select(name => name.Value);

    private static int Report(FirmwareHeader old, FirmwareHeader now, HeaderUse? use)
    {
        var changes = HeaderDiff.Between(old, now, use);
        var breaks = changes.Exists(change => change.Breaks);
        var hadStructs = HeaderDiff.Compared(old, use).Any();
        if (changes.Count == 0 && !hadStructs && !old.DeclaredConstants.Keys.Any(key => use?.HasConstant(key) ?? true))
            throw ToolException.Usage("no struct and no constant was compared; if an #if hides them, add -D MACRO");

        try
        {
            foreach (var change in changes)
                Output.Line($"{(change.Breaks ? '!' : ' ')} {Output.Printable(change.Text)}");
            if (!hadStructs) Output.Line(NoStruct);
            Output.Line(breaks ? "The wire meaning changed."
                : hadStructs ? "The wire meaning is the same."
                : "No constant changed.");
        }
        catch (OutputClosedException)
        {
            // The status is the verdict, whether or not anyone reads the reasons.
        }

        return breaks ? ExitCode.Failed : ExitCode.Success;
    }

    [GeneratedRegex(@"\b[A-Za-z_]\w*(?:::\w+)*")]
    private static partial Regex Name();
}
