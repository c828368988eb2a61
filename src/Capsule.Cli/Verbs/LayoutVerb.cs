using System.CommandLine;
using Capsule.Cli.Shell;
using Capsule.Headers;

namespace Capsule.Cli.Verbs;

internal static class LayoutVerb
{
    public static Command Create()
    {
        var files = HeaderFlags.Files();
        var settings = new Option<bool>("--settings") { Description = "Print a settings file to start from instead" };
        var verb = new Command("layout", "Show the sizes, bit offsets and constants of a header") { files, settings };
        var flags = new HeaderFlags(verb);
        verb.SetAction(parsed =>
        {
            var options = flags.Options(parsed, parsed.GetRequiredValue(files));
            var header = HeaderFlags.Read(options);
            if (header.Structs.Count == 0) Output.Log("warning: the header has no struct that a frame can carry");
            if (header.Warnings is [var first, ..])
                Output.Log($"note: the compiler's errors do not touch what is shown; the first is {first}");

            var lines = parsed.GetValue(settings)
                ? StarterSettings.Lines(header, options)
                : LayoutReport.Structs(header).Concat(LayoutReport.Constants(header));
            foreach (var line in lines) Output.Line(Output.Printable(line));
        });
        return verb;
    }
}
