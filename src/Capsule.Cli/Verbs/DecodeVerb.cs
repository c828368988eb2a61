using System.CommandLine;
using Capsule.Actors;
using Capsule.Actors.Ports;
using Capsule.Actors.Settings;
using Capsule.Cli.Containers;
using Capsule.Cli.Hex;
using Capsule.Cli.Running;
using Capsule.Cli.Shell;
using Capsule.Protocol;

namespace Capsule.Cli.Verbs;

internal static class DecodeVerb
{
    private const string DefaultPort = "input";

    public static Command Create()
    {
        var file = new Argument<string>("FILE") { Description = "The capture or container, or - for standard input" };
        var config = CommonOptions.Config("The settings that define the packets; none are read without it");
        var port = new Option<string?>("--port")
        {
            Description = $"The port whose framing and packets apply [default: {DefaultPort}]",
            HelpName = "NAME",
        };
        var hex = new Option<bool>("--hex") { Description = "The capture is a hex dump" };
        var json = CommonOptions.Json();
        var quiet = CommonOptions.Quiet();
        var midFrame = new Option<bool>("--mid-frame")
        {
            Description = "The capture may begin inside a frame, so a first line gives no values",
        };
        var verb = new Command("decode", "Decode a capture, losing nothing")
        {
            file, config, port, hex, midFrame, json, quiet,
        };
        var framing = new FramingFlag(verb);
        verb.SetAction(async (parsed, stop) =>
        {
            var path = parsed.GetRequiredValue(file);
            using var input = Capture.OpenFile(path);
            using var capture = await Task.Run(() => Capture.Open(input, path), stop).WaitAsync(stop);
            var pieces = parsed.GetValue(hex)
                ? HexDump.Read(capture.Pieces, path == "-" ? "stdin" : path, Output.Log)
                : capture.Pieces;
            var (station, name) =
                Build(parsed.GetValue(config), parsed.GetValue(port) ?? capture.Port, framing.Read(parsed));
            var isWhole = !parsed.GetValue(midFrame);
            var mode =
                new RunMode(parsed.GetValue(json), parsed.GetValue(quiet)) { TakesRequests = false, MayBeLive = false };

            // A read of a pipe cannot be cancelled, so a stop leaves it behind.
            var status = await StationHost.RunAsync(
                station,
                mode,
                stop,
                ending => Task.Run(() => FeedAsync(station, name, pieces, isWhole, ending), ending).WaitAsync(ending));
            if (station.Stats.Ports.GetValueOrDefault(name) is { BytesIn: > 0, FrameBytes: 0, Mismatches: 0 })
            {
                Output.Log("No frames were found. A hex dump needs --hex, and another framing or preamble needs "
                    + "--framing, or -c and --port. `capsule sniff` finds out which.");
            }

            return status;
        });
        return verb;
    }

    private static (Station Station, string Port) Build(string? settings, string? named, IFraming? framing)
    {
        // A clock that stands still: how fast the input comes must not change what it decodes to.
        var builder = ToolStation.Builder().WithClock(new VirtualClock(TimeProvider.System.GetUtcNow()));
        builder.Draft.IsOffline = true;
        if (PortNames.Fault(named ?? DefaultPort) is { } fault)
        {
            throw ToolException.Usage($"--port: {fault}");
        }

        var listed = (settings is null ? builder : builder.FromFile(settings)).Draft.Settings?["capsule"]?["ports"];
        if (framing is not null && listed?[named ?? DefaultPort] is null)
        {
            builder.Draft.Ports.Add(new PortPlan(named ?? DefaultPort, Transport: null, new() { Framing = framing }));
        }

        // Settings with one port, of another framing than Capsule, can only be meant for that port.
        var plan = builder.Plan();
        var port = named
            ?? (plan.Map.Ports is [{ Options.Framing: not CapsuleFraming } only] ? only.Name : DefaultPort);
        if (framing?.Equals(plan.Map.PortsOf([port])[0].Options.Framing) == false)
        {
            throw ToolException.Usage($"{settings} gives port {port} another framing; drop --framing or --port");
        }

        if (plan.Map.Merges.Exists(merge => merge.Name == port))
        {
            throw ToolException.Usage($"'{port}' is a merge; name the port that the capture came from");
        }

        if (port != DefaultPort && plan.Map.Ports.Count > 0 && !plan.Map.PortNames.Contains(port))
        {
            Output.Log($"warning: {settings} has no port '{port}'; {Suggestion.Hint(port, plan.Map.PortNames)}");
        }

        return (builder.Build(plan), port);
    }

    private static async Task FeedAsync(
        Station station, string port, IEnumerable<ReadOnlyMemory<byte>> pieces, bool isWhole, CancellationToken ending)
    {
        var feed = await station.AddFeedAsync(port);
        if (isWhole)
        {
            feed.StartAtFrame();
        }

        foreach (var piece in pieces)
        {
            ending.ThrowIfCancellationRequested();
            await feed.WriteAsync(piece, ending);
        }

        await station.FinishFeedsAsync(ending);
    }
}
