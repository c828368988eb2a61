using System.CommandLine;
using Capsule.Actors;
using Capsule.Actors.Transports.Serial;
using Capsule.Cli.Running;
using Capsule.Cli.Shell;
using Capsule.Cli.Web;

namespace Capsule.Cli.Verbs;

internal static class RunVerb
{
    public static Command Create()
    {
        var config = CommonOptions.Config();
        var port = new Option<string?>("--port")
        {
            Description = "One serial device, which needs no file",
            HelpName = "PATH",
        };
        var baud = CommonOptions.Integer("--baud", "The speed of --port [default: 115200]", 1, 100_000_000);
        var verb = new Command("run", "Run the station") { config, port, baud };
        var flags = new RunFlags(verb);
        var web = new WebFlag(verb);
        verb.SetAction((parsed, stop) => StationHost.RunAsync(
            web.Apply(parsed, Describe(parsed.GetValue(config), parsed.GetValue(port), parsed.GetValue(baud))).Build(),
            flags.Read(parsed),
            stop));
        return verb;
    }

    private static StationBuilder Describe(string? file, string? device, int? baud)
    {
        if (device is null)
        {
            return baud is null
                ? ToolStation.Builder().FromFile(CommonOptions.SettingsPath(file))
                : throw ToolException.Usage("--baud goes with --port; for a port of the settings, set baud there");
        }

        if (string.IsNullOrWhiteSpace(device))
        {
            throw ToolException.Usage("--port is empty; `capsule ports` lists the devices");
        }

        // With a file as well, the device joins the file's ports and hears its packets.
        var builder = ToolStation.Builder().AddSerialPort(NameOf(device), device, baud ?? 115200);
        return file is null ? builder : builder.FromFile(file);
    }

    private static string NameOf(string device) =>
        string.Concat((SystemPort.ComName(device) ?? Path.GetFileName(device))
            .Select(letter => char.IsLetterOrDigit(letter) || letter == '-' ? letter : '_').TakeLast(64))
            is { Length: > 0 } name ? name : "serial";
}
