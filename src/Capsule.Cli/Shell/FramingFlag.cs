using System.CommandLine;
using Capsule.Actors.Ports;
using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Cli.Shell;

/// <summary><c>--framing</c>, which takes what a port's <c>framing</c> does: a name, or a section in braces.</summary>
internal sealed class FramingFlag
{
    private readonly Option<string?> _option = new("--framing")
    {
        Description = $"One of {string.Join(", ", Framings.Names)}; or '{{ type = ... }}' [default: capsule]",
        HelpName = "NAME",
    };

    public FramingFlag(Command verb) => verb.Options.Add(_option);

    /// <summary>Null if the flag is not given.</summary>
    public IFraming? Read(ParseResult parsed) => parsed.GetValue(_option) switch
    {
        null => null,
        ['{', ..] section => FramingSettings.Read(SettingsFile.Parse($"framing {section}", _option.Name)["framing"]!),
        var name => Framings.Named(name),
    };
}
