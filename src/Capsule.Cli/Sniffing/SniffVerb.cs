using System.CommandLine;
using Capsule.Cli.Containers;
using Capsule.Cli.Hex;
using Capsule.Cli.Shell;
using Capsule.Protocol;

namespace Capsule.Cli.Sniffing;

internal static class SniffVerb
{
    public static Command Create()
    {
        var source = new Argument<string>("FILE|DEVICE")
        {
            Description = "A capture, - for standard input, or a serial device, to which nothing is sent",
        };
        var baud = CommonOptions.Integer("--baud", "The device's speed [default: try the usual ones]", 1, 100_000_000);
        var time = CommonOptions.Duration("--for", "How long to listen at each speed [default: 5s]");
        var hex = new Option<bool>("--hex") { Description = "The capture is a hex dump" };
        var verb = new Command("sniff", "Work out a device's framing and packets, and print a station file")
        {
            source, baud, time, hex,
        };
        verb.SetAction(async (parsed, stop) =>
        {
            var (path, isHex) = (parsed.GetRequiredValue(source), parsed.GetValue(hex));
            var listenFor = parsed.GetValue(time) ?? DeviceSniffer.DefaultTime;
            var file = string.IsNullOrWhiteSpace(path) ? throw ToolException.Usage("name a capture or a device")
                : !DeviceSniffer.IsDevice(path)
                    ? await Task.Run(() => SniffCapture(path, isHex, parsed.GetValue(baud)), stop).WaitAsync(stop)
                : isHex ? throw ToolException.Usage($"--hex is for a capture, and {path} is a device")
                : await DeviceSniffer.SniffAsync(path, parsed.GetValue(baud), listenFor, stop);
            Array.ForEach(file.TrimEnd().Split('\n'), Output.Line);
        });
        return verb;
    }

    private static string SniffCapture(string path, bool isHex, int? baud)
    {
        using var input = Capture.OpenFile(path);
        using var capture = Capture.Open(input, path);
        var pieces = isHex ? HexDump.Read(capture.Pieces, path == "-" ? "stdin" : path, Output.Log) : capture.Pieces;
        byte[] bytes = [.. pieces.SelectMany(piece => piece.ToArray()).Take(Sniffer.MaxBytes)];
        var report = Sniffer.Analyse(bytes) ?? throw ToolException.Failed(
            $"found no framing in {bytes.Length} bytes; a capture needs some dozens of frames at the right baud rate");
        return DeviceSniffer.Explain(
            report, "serial = /dev/ttyUSB0    # name your device here", $"baud = {baud ?? 115200}");
    }
}
