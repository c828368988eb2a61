using System.CommandLine;
using Capsule.Actors;
using Capsule.Actors.Ports;
using Capsule.Actors.Settings;
using Capsule.Cli.Containers;
using Capsule.Cli.Hex;
using Capsule.Cli.Running;
using Capsule.Cli.Shell;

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
            Description = $"The port whose preamble and packets apply [default: {DefaultPort}]",
            HelpName = "NAME",
        };
        var hex = new Option<bool>("--hex") { Description = "The capture is a hex dump" };
        var json = CommonOptions.Json();
        var quiet = CommonOptions.Quiet();
        var verb = new Command("decode", "Decode a capture, losing nothing") { file, config, port, hex, json, quiet };
        verb.SetAction(async (parsed, stop) =>
        {
            var path = parsed.GetRequiredValue(file);
            using var input = Open(path);
            using var capture = await Task.Run(() => Capture.Open(input, path), stop).WaitAsync(stop);
            var name = parsed.GetValue(port) ?? capture.Port ?? DefaultPort;
            var pieces = parsed.GetValue(hex)
                ? HexDump.Read(capture.Pieces, path == "-" ? "stdin" : path, Output.Log)
                : capture.Pieces;
            var station = Build(parsed.GetValue(config), name);
            var mode =
                new RunMode(parsed.GetValue(json), parsed.GetValue(quiet)) { TakesRequests = false, MayBeLive = false };

            // A read of a pipe cannot be cancelled, so a stop leaves it behind.
            var status = await StationHost.RunAsync(
                station,
                mode,
                stop,
                ending => Task.Run(() => FeedAsync(station, name, pieces, ending), ending).WaitAsync(ending));
            if (station.Stats.Ports.GetValueOrDefault(name) is { BytesIn: > 0, FramesIn: 0, Mismatches: 0 })
            {
                Output.Log("No frames were found. A hex dump needs --hex, and another preamble needs -c and --port.");
            }

            return status;
        });
        return verb;
    }

    private static Station Build(string? settings, string port)
    {
        // A clock that stands still: how fast the input comes must not change what it decodes to.
        var builder = ToolStation.Builder().WithClock(new VirtualClock(TimeProvider.System.GetUtcNow()));
        builder.Draft.IsOffline = true;
        var plan = (settings is null ? builder : builder.FromFile(settings)).Plan();
        if (PortNames.Fault(port) is { } fault)
        {
            throw ToolException.Usage($"--port: {fault}");
        }

        if (plan.Map.Merges.Exists(merge => merge.Name == port))
        {
            throw ToolException.Usage($"'{port}' is a merge; name the port that the capture came from");
        }

        if (port != DefaultPort && plan.Map.Ports.Count > 0 && !plan.Map.PortNames.Contains(port))
        {
            Output.Log($"warning: {settings} has no port '{port}'; {Suggestion.Hint(port, plan.Map.PortNames)}");
        }

        return builder.Build(plan);
    }

    private static async Task FeedAsync(
        Station station, string port, IEnumerable<ReadOnlyMemory<byte>> pieces, CancellationToken ending)
    {
        var feed = await station.AddFeedAsync(port);
        foreach (var piece in pieces)
        {
            ending.ThrowIfCancellationRequested();
            await feed.WriteAsync(piece, ending);
        }

        await station.FinishFeedsAsync(ending);
    }

    private static Stream Open(string path) =>
        path == "-" ? StandardInput.Open()
        : Directory.Exists(path)
            ? throw ToolException.Usage($"{path} is a folder; name a capture, or use `capsule replay`")
        : !File.Exists(path)
            ? throw ToolException.Usage($"{path} does not exist; name a capture, or - for standard input")
        : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
}
