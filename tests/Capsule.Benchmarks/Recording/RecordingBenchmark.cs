using System.Diagnostics;
using Capsule.Actors;
using Capsule.Actors.Recording;
using Capsule.Protocol;
using Capsule.Testing;

namespace Capsule.Benchmarks;

/// <summary>
/// Sixteen pseudo-terminals at 6 Mbaud with payloads that do not compress, against the same run without a recorder;
/// then the memory that a replay holds, against that of a recording a tenth as long. Option: seconds.
/// </summary>
internal sealed class RecordingBenchmark : IBenchmark
{
    private const int Ports = 16;
    private const double Target = 9.6e6;

    // A little over the target, so that the end of the last write cannot decide the result.
    private const double Offered = Target * 1.02;

    public string Name => "recording";

    public async Task RunAsync(Report report)
    {
        var length = TimeSpan.FromSeconds(report.Option("seconds", 20));
        using var folder = new TempFolder();
        await RunStationAsync(length / 10, folder.PathOf("short"));
        var plain = await RunStationAsync(length / 2, directory: null);
        var recorded = await RunStationAsync(length, folder.PathOf("long"));
        var kept = StationRecording.Open(folder.PathOf("long")).Reads().Sum(read => (long)read.Bytes.Length);

        report.AtLeast(
            "recording: received on 16 ports", recorded.Bytes / recorded.Seconds / 1e6, Target / 1e6, "MB/s");
        report.AtMost("recording: records dropped", recorded.Dropped, 0, "");
        report.AtMost("recording: bytes sent and not in the files", Math.Abs(recorded.Bytes - kept), 0, "B");
        report.Figure("recording: CPU, with the devices", recorded.Cpu * 100, "% of a core");
        report.Figure("no recorder: CPU, with the devices", plain.Cpu * 100, "% of a core");

        var brief = await ReplayAsync(folder.PathOf("short"));
        var tenfold = await ReplayAsync(folder.PathOf("long"));
        report.Figure("replay: most memory held", brief.Held / 1e6, "MB");
        report.Figure("replay, ten times as long: most memory held", tenfold.Held / 1e6, "MB");
        report.AtMost("replay: memory for ten times the length", (double)tenfold.Held / brief.Held, 1.1, "times");
        report.AtMost("replay: bytes sent and not replayed", Math.Abs(recorded.Bytes - tenfold.Bytes), 0, "B");
    }

    private static async Task<(long Bytes, double Seconds, double Cpu, long Dropped)> RunStationAsync(
        TimeSpan length, string? directory)
    {
        var devices = Enumerable.Range(0, Ports).Select(_ => new PluggableDevice()).ToList();
        try
        {
            var builder = directory is null ? new StationBuilder() : new StationBuilder().WithRecording(directory);
            devices.Index().ToList()
                .ForEach(device => builder.AddSerialPort($"p{device.Index}", device.Item.Path, baud: 6_000_000));
            await using var station = await builder.StartAsync();
            await Task.WhenAll(station.Stats.Ports.Keys.Select(port => station.WaitUntilOpenAsync(port)));

            var streams = Enumerable.Range(0, Ports).Select(Frames).ToList();
            var (cpu, clock) = (Environment.CpuUsage.TotalTime, Stopwatch.StartNew());
            var sent = (await Task.WhenAll(
                devices.Zip(streams, (device, frames) => SendAsync(device, frames, clock, length)))).Sum();
            while (station.Stats.Ports.Values.Sum(port => port.BytesIn) < sent && clock.Elapsed < 2 * length)
            {
                await Task.Delay(1);
            }

            var (seconds, used) = (clock.Elapsed.TotalSeconds, (Environment.CpuUsage.TotalTime - cpu).TotalSeconds);
            await station.StopAsync();
            return (sent, seconds, used / seconds, station.Stats.Dropped.GetValueOrDefault("recorder"));
        }
        finally
        {
            devices.ForEach(device => device.Dispose());
        }
    }

    // More than a chunk holds, so that the compressor never meets the same bytes twice.
    private static byte[][] Frames(int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, 256).Select(_ => Enumerable.Range(0, 32).SelectMany(_ =>
        {
            var payload = new byte[59];
            random.NextBytes(payload);
            return FrameEncoder.Encode(1, payload);
        }).ToArray())];
    }

    private static async Task<long> SendAsync(PluggableDevice device, byte[][] writes, Stopwatch clock, TimeSpan length)
    {
        var sent = 0L;
        for (var i = 0; sent < Offered / Ports * length.TotalSeconds; i++)
        {
            while (sent > Offered / Ports * clock.Elapsed.TotalSeconds)
            {
                await Task.Delay(1);
            }

            await device.WriteAsync(writes[i % writes.Length]);
            sent += writes[i % writes.Length].Length;
        }

        return sent;
    }

    // What survives a full collection, at fifty points: the working set would show the collector's mood instead.
    private static async Task<(long Held, long Bytes)> ReplayAsync(string directory)
    {
        var (held, next) = (0L, 0.0);
        await using var replay = new StationBuilder().BuildReplay(StationRecording.Open(directory));
        replay.Watch = entry =>
        {
            if (entry.Progress >= next)
            {
                (held, next) = (Math.Max(held, GC.GetTotalMemory(forceFullCollection: true)), entry.Progress + 0.02);
            }

            return entry;
        };
        var stats = await replay.RunAsync();
        return (held, stats.Ports.Values.Sum(port => port.BytesIn));
    }
}
