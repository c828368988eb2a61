using System.CommandLine;
using Capsule.Headers;
using Capsule.Protocol;

namespace Capsule.Cli.Shell;

/// <summary>The options that say how the firmware is compiled, for the verbs that read headers.</summary>
internal sealed class HeaderFlags
{
    private readonly Option<string> _target = new("--target")
    {
        Description = "cortex-m, esp32, avr, x86-64, arm64, or a clang triple",
        HelpName = "CHIP",
        DefaultValueFactory = _ => HeaderOptions.DefaultTarget,
    };

    private readonly Option<string[]> _defines =
        new("--define", "-D") { Description = "A macro; may be repeated", HelpName = "NAME[=VALUE]" };

    private readonly Option<string[]> _folders =
        new("--include-dir", "-I") { Description = "A folder of included files; may be repeated", HelpName = "DIR" };

    public HeaderFlags(Command verb) => Array.ForEach<Option>([_target, _defines, _folders], verb.Options.Add);

    public static Argument<string[]> Files() =>
        new("HEADER")
        {
            Description = "The headers or sketch, in the order of inclusion",
            Arity = ArgumentArity.OneOrMore,
        };

    /// <summary>Reads headers, and logs what had to be left out, so that no struct goes missing unnoticed.</summary>
    public static FirmwareHeader Read(HeaderOptions options)
    {
        var header = new HeaderReader().Read(options);
        foreach (var (name, reason) in header.Refusals) Output.Log($"warning: {name} is left out: {reason}");
        foreach (var name in header.Cautions.DistinctBy(caution => caution.Value).Select(caution => caution.Key))
            Output.Log($"warning: {header.CautionFor(name)}");
        if (header is { Structs.Count: 0, DeclaredConstants.Count: 0, Warnings: [var first, ..] })
            throw ToolException.Usage($"nothing in the header could be read: {first}");
        return header;
    }

    /// <summary>A station's options, with those of the command line on top.</summary>
    public HeaderOptions Over(HeaderOptions station, ParseResult parsed)
    {
        var given = Options(parsed);
        return station with
        {
            Target = parsed.GetResult(_target) is { Implicit: false } ? given.Target : station.Target,
            Defines = [.. station.Defines, .. given.Defines],
            IncludeDirectories = [.. given.IncludeDirectories, .. station.IncludeDirectories],
        };
    }

    public HeaderOptions Options(ParseResult parsed, params string[] files)
    {
        var folders = parsed.GetValue(_folders) ?? [];
        return Array.Find(folders, folder => !Directory.Exists(folder)) is { } missing
            ? throw ToolException.Usage($"--include-dir: there is no folder {missing}")
            : new HeaderOptions(files)
            {
                Target = parsed.GetRequiredValue(_target),
                Defines = parsed.GetValue(_defines) ?? [],
                IncludeDirectories = folders,
            };
    }
}
