using System.CommandLine;
using Capsule.Cli.Web;

namespace Capsule.Cli.Verbs;

internal static class ReloadVerb
{
    public static Command Create()
    {
        var verb = new Command("reload", "Have a running station read its settings again");
        var flags = new RequestFlags(verb);
        verb.SetAction((parsed, stop) => flags.SendAsync(parsed, new() { ["reload"] = true }, stop));
        return verb;
    }
}
