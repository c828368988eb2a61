using System.CommandLine;
using System.Text.Json.Nodes;
using Capsule.Actors.Transports.Serial;
using Capsule.Cli.Shell;

namespace Capsule.Cli.Verbs;

internal static class PortsVerb
{
    public static Command Create()
    {
        var json = CommonOptions.Json();
        var verb = new Command("ports", "List serial devices with their USB identity, opening none") { json };
        verb.SetAction(parsed =>
        {
            var devices = DeviceCatalog.System.List();
            if (devices.Count == 0)
            {
                Output.Log("No serial devices were found. Check that the cable carries data, not only power.");
            }

            foreach (var line in parsed.GetValue(json) ? devices.Select(AsJson) : AsText(devices))
            {
                Output.Line(line);
            }
        });
        return verb;
    }

    /// <summary>Each USB device is shown with the setting that selects it.</summary>
    internal static IEnumerable<string> AsText(IReadOnlyList<ListedDevice> devices) => devices.Select(device =>
    {
        // Adapters without serial numbers, or with the same one, differ only in the socket that they are in.
        var hasTwin = devices.Count(other => other.Usb == device.Usb) > 1;
        var several = devices.Count(other => $"{other.Usb}" == $"{device.Usb}") > 1;
        var setting = device.Usb is not { } usb ? ""
            : hasTwin ? $"serial = \"{device.ByPath ?? device.Path}\""
            : several ? $"usb = \"{usb}\", usb-interface = {usb.Interface}"
            : $"usb = \"{usb}\"";
        return Output.Printable($"{device.Path,-14}  {setting,-32}  {device.Product}".TrimEnd());
    });

    private static string AsJson(ListedDevice device) => new JsonObject
    {
        ["path"] = device.Path,
        ["usb"] = device.Usb?.ToString(),
        ["interface"] = device.Usb?.Interface,
        ["product"] = device.Product,
        ["by_path"] = device.ByPath,
    }.ToJsonString();
}
