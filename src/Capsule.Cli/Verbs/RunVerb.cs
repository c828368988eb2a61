using System.CommandLine;
using Capsule.Actors;
using Capsule.Actors.Settings;
using Capsule.Actors.Transports.Serial;
using Capsule.Cli.Running;
using Capsule.Cli.Shell;
using Capsule.Cli.Sniffing;
using Capsule.Cli.Web;
using Capsule.Protocol;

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
        var sniff = new Option<bool>("--sniff")
        {
            Description = "Work out the framing and packets of --port first, and serve the console",
        };
        var verb = new Command("run", "Run the station") { config, port, baud, sniff };
        var framing = new FramingFlag(verb);
        var flags = new RunFlags(verb);
        var web = new WebFlag(verb);
        verb.SetAction(async (parsed, stop) =>
        {
            var device = new DeviceFlags(parsed.GetValue(port), parsed.GetValue(baud), framing.Read(parsed));
            var (file, sniffs) = (parsed.GetValue(config), parsed.GetValue(sniff));
            if (device.Path is not null && string.IsNullOrWhiteSpace(device.Path))
            {
                throw ToolException.Usage("--port is empty; `capsule ports` lists the devices");
            }

            var builder = sniffs ? await SniffAsync(file, device, stop) : Describe(file, device);
            return await StationHost.RunAsync(web.Apply(parsed, builder, sniffs).Build(), flags.Read(parsed), stop);
        });
        return verb;
    }

    private static async Task<StationBuilder> SniffAsync(string? file, DeviceFlags device, CancellationToken stop)
    {
        if (device is not { Path: { } path, Framing: null } || file is not null)
        {
            throw ToolException.Usage("--sniff needs --port, and finds out by itself what -c and --framing would say");
        }

        var settings = await DeviceSniffer.SniffAsync(path, device.Baud, DeviceSniffer.DefaultTime, stop);
        return ToolStation.Builder().FromSettings(SettingsFile.Parse(settings, "sniffed"));
    }

    private static StationBuilder Describe(string? file, DeviceFlags device)
    {
        if (device.Path is not { } path)
        {
            var stray = device.Baud is not null ? "baud" : device.Framing is not null ? "framing" : null;
            return stray is null
                ? ToolStation.Builder().FromFile(CommonOptions.SettingsPath(file))
                : throw ToolException.Usage(
                    $"--{stray} goes with --port; for a port of the settings, set {stray} there");
        }

        // With a file as well, the device joins the file's ports and hears its packets.
        var options = new PortOptions { Framing = device.Framing ?? Framings.Capsule };
        var builder = ToolStation.Builder().AddSerialPort(NameOf(path), path, device.Baud ?? 115200, options);
        return file is null ? builder : builder.FromFile(file);
    }

    private static string NameOf(string device) =>
        string.Concat((SystemPort.ComName(device) ?? Path.GetFileName(device))
            .Select(letter => char.IsLetterOrDigit(letter) || letter == '-' ? letter : '_').TakeLast(64))
            is { Length: > 0 } name ? name : "serial";

    private sealed record DeviceFlags(string? Path, int? Baud, IFraming? Framing);
}
