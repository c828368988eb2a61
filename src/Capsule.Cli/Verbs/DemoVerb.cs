using System.CommandLine;
using Capsule.Actors;
using Capsule.Actors.Settings;
using Capsule.Cli.Demo;
using Capsule.Cli.Running;
using Capsule.Cli.Web;

namespace Capsule.Cli.Verbs;

internal static class DemoVerb
{
    public static Command Create()
    {
        var verb = new Command("demo", "Run a station with a simulated rocket and pad");
        var flags = new RunFlags(verb);
        var web = new WebFlag(verb);
        verb.SetAction((parsed, stop) =>
            StationHost.RunAsync(Build(web.Apply(parsed, ToolStation.Builder())), flags.Read(parsed), stop));
        return verb;
    }

    // The compiler wants the header as a file, but only while the station is built.
    private static Station Build(StationBuilder builder)
    {
        var folder = Directory.CreateTempSubdirectory("capsule-demo-");
        try
        {
            var header = Path.Join(folder.FullName, DemoFiles.Header);
            File.WriteAllText(header, DemoFiles.Read(DemoFiles.Header));
            return builder.FromSettings(SettingsFile.Parse(DemoFiles.SettingsFor(header), "demo")).Build();
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
