using System.CommandLine;
using Capsule.Cli.Shell;
using Capsule.Headers;

namespace Capsule.Cli.Verbs;

internal static class DiffVerb
{
    public static Command Create()
    {
        var old = new Argument<string>("OLD") { Description = "The header as it was" };
        var now = new Argument<string>("NEW") { Description = "The header as it is" };
        var verb = new Command("diff", "Compare two headers, and exit 1 if the wire meaning changed") { old, now };
        var flags = new HeaderFlags(verb);
        verb.SetAction(parsed =>
        {
            var changes = HeaderDiff.Between(
                HeaderFlags.Read(flags.Options(parsed, parsed.GetRequiredValue(old))),
                HeaderFlags.Read(flags.Options(parsed, parsed.GetRequiredValue(now))));
            var breaks = changes.Exists(change => change.Breaks);
            try
            {
                foreach (var change in changes)
                    Output.Line($"{(change.Breaks ? '!' : ' ')} {Output.Printable(change.Text)}");
                Output.Line(breaks ? "The wire meaning changed." : "The wire meaning is the same.");
            }
            catch (OutputClosedException)
            {
                // The status is the verdict, whether or not anyone reads the reasons.
            }

            return breaks ? ExitCode.Failed : ExitCode.Success;
        });
        return verb;
    }
}
