using System.CommandLine;
using System.Threading.Channels;
using Capsule.Actors;
using Capsule.Cli.Printing;
using Capsule.Cli.Running;
using Capsule.Cli.Shell;
using Capsule.Cli.Web;

namespace Capsule.Cli.Verbs;

internal static class RigVerb
{
    public static Command Create()
    {
        var script = new Argument<string>("SCRIPT") { Description = "The rig script" };
        var config = CommonOptions.Config();
        var junit =
            new Option<string?>("--junit") { Description = "Also write the report as JUnit XML", HelpName = "FILE" };
        var verb = new Command("rig", "Run a scripted test on the station's ports") { script, config, junit };
        verb.SetAction((parsed, stop) => RunAsync(
            Rig.FromFile(parsed.GetRequiredValue(script)),
            CommonOptions.SettingsPath(parsed.GetValue(config)),
            parsed.GetValue(junit),
            stop));
        return verb;
    }

    private static async Task<int> RunAsync(Rig rig, string settings, string? junitPath, CancellationToken stop)
    {
        await using var station = ToolStation.Builder().FromFile(settings).Build();
        station.OnEmergencyCutShort = ErrorLog.Instance.Warn;
        rig.Check(station);

        // Opened first: a path that is wrong must not cost a test that has been run.
        using var junit = junitPath is null ? null : Create(junitPath);

        // The last steps make the hardware safe, so a signal must not cut them short. Each has its own time limit.
        StopSignal.WaitsForTheVerb = true;
        await station.StartAsync(CancellationToken.None);
        _ = WebFlag.AnnounceAsync(station);

        // The script bounds it. A reader who has gone or is stuck holds up no step.
        var lines = Channel.CreateUnbounded<string>();
        var printing = Task.Run(() => PrintAsync(lines.Reader), CancellationToken.None);
        var report = await rig.RunAsync(station, step => lines.Writer.TryWrite(step.ToString()), stop);
        if (junit is not null)
        {
            report.WriteJUnit(junit);
        }

        lines.Writer.TryWrite(report.Summary);
        lines.Writer.Complete();
        await station.StopAsync();
        await printing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return report.Passed ? ExitCode.Success : ExitCode.Failed;
    }

    private static FileStream Create(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".");
        return File.Create(path);
    }

    private static async Task PrintAsync(ChannelReader<string> lines)
    {
        await foreach (var line in lines.ReadAllAsync())
        {
            Output.Line(Output.Printable(line));
        }
    }
}
