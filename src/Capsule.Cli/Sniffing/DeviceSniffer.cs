using Capsule.Actors;
using Capsule.Actors.Settings;
using Capsule.Actors.Transports;
using Capsule.Actors.Transports.Serial;
using Capsule.Cli.Shell;
using Capsule.Protocol;
using Microsoft.Extensions.Logging.Abstractions;

namespace Capsule.Cli.Sniffing;

/// <summary>Listens to a serial device, at one baud rate after another if need be. It never transmits.</summary>
internal static class DeviceSniffer
{
    public static readonly TimeSpan DefaultTime = TimeSpan.FromSeconds(5);

    // Enough to rule a rate out, so that a fast device is not listened to for long at each wrong one.
    private const int TrialBytes = 8192;

    // A wrong rate does not explain this much, so the others need not be tried.
    private const double ConvincingScore = 0.5;

    // The commonest first.
    private static readonly int[] UsualRates = [115200, 9600, 57600, 38400, 19200, 230400, 460800, 921600, 4800];

    /// <summary>Whether a path names a serial device rather than a capture.</summary>
    public static bool IsDevice(string path)
    {
        var file = new FileInfo(path);
        var target = (file.LinkTarget is null ? null : file.ResolveLinkTarget(returnFinalTarget: true)) ?? file;
        return (OperatingSystem.IsWindows() && SystemPort.ComName(path) is not null)
            || (Path.GetDirectoryName(target.FullName) is "/dev" or "/dev/pts"
                && target.Name is not ("null" or "zero" or "random" or "urandom"));
    }

    /// <summary>Tells what it found on standard error, and gives the station file.</summary>
    /// <exception cref="ToolException">It found no framing.</exception>
    public static async Task<string> SniffAsync(string path, int? baud, TimeSpan time, CancellationToken stop)
    {
        await using var station = await new StationBuilder().WithLogging(NullLoggerFactory.Instance).StartAsync(stop);
        var (rates, heard) = (baud is null ? UsualRates : [baud.Value], 0);
        (SniffReport? Report, int Rate, bool IsCutShort) best = default;
        foreach (var rate in rates.TakeWhile(_ => !(best.Report?.Score >= ConvincingScore)))
        {
            var limit = rate == rates[0] ? Sniffer.MaxBytes : TrialBytes;
            var (report, count) = await TryAsync(rate, limit);
            if ((heard += count) == 0)
            {
                throw ToolException.Failed($"{path} sent nothing in {Quantities.Format(time)}; check that it is on "
                    + "and prints without being asked, or listen longer with `capsule sniff --for`");
            }

            best = report?.Score > (best.Report?.Score ?? 0) ? (report, rate, count == TrialBytes) : best;
        }

        // A rare packet may have been missed in a short trial.
        var found = (best.IsCutShort ? (await TryAsync(best.Rate, Sniffer.MaxBytes)).Report : null) ?? best.Report
            ?? throw ToolException.Failed($"found no framing in {heard} bytes from {path}; "
                + "if its baud rate is unusual, give it with --baud");
        Output.Log($"baud     {best.Rate}");
        return Explain(found, $"serial = {FramingText.Quote(path)}", $"baud = {best.Rate}");

        async Task<(SniffReport? Report, int Bytes)> TryAsync(int rate, int limit)
        {
            Output.Log(Output.Printable($"Listening to {path} at {rate} baud"));
            var capture = new RawCapture(limit);
            await ListenAsync(station, SerialDevice.At(path, new() { Baud = rate }), capture, time, stop);
            return (Sniffer.Analyse([.. capture.Bytes], capture.Arrivals), capture.Bytes.Count);
        }
    }

    /// <summary>Tells a report on standard error, and gives its station file.</summary>
    public static string Explain(SniffReport report, params string[] transport)
    {
        report.Describe().ToList().ForEach(line => Output.Log(Output.Printable(line)));
        return report.ToStationFile(transport);
    }

    private static async Task ListenAsync(
        Station station, ITransportFactory device, RawCapture capture, TimeSpan time, CancellationToken stop)
    {
        var name = $"trial-{Guid.NewGuid():N}";
        using var events = station.Subscribe(new SubscriptionOptions { Ports = [name] }.Only<PortStateChanged>());
        await station.AddPortAsync(name, device, new() { Framing = capture });
        if (await events.Events.ReadAsync(stop) is PortStateChanged { State: not PortState.Open, Reason: { } reason })
        {
            throw ToolException.Failed(reason);
        }

        await Task.WhenAny(capture.Full, Task.Delay(time, stop));
        stop.ThrowIfCancellationRequested();
        await station.RemovePortAsync(name);
    }
}
