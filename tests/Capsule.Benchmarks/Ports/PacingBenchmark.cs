using System.Diagnostics;
using Capsule.Actors;
using Capsule.Actors.Transports;

namespace Capsule.Benchmarks;

/// <summary>How closely a port with a full queue keeps to its limits, on the real clock.</summary>
internal sealed class PacingBenchmark : IBenchmark
{
    private const int Frames = 300, Interval = 20, FrameBytes = 25;

    public string Name => "pacing";

    public async Task RunAsync(Report report)
    {
        var spaced = await GapsAsync(new() { MinInterval = TimeSpan.FromMilliseconds(Interval) });
        report.AtLeast("min-interval of 20 ms: the shortest gap", spaced[0], Interval, "ms");
        report.AtMost(
            "min-interval of 20 ms: the 99th percentile", spaced[spaced.Count * 99 / 100], Interval + 3, "ms");

        var metered = await GapsAsync(new() { MaxRate = FrameBytes * 1000 / Interval });
        report.Figure("max-rate of a frame in 20 ms: the mean gap", metered.Average(), "ms");
        report.AtMost(
            "max-rate of a frame in 20 ms: the 99th percentile", metered[metered.Count * 99 / 100], Interval + 3, "ms");
    }

    private static async Task<List<double>> GapsAsync(PortOptions options)
    {
        var (device, clock, times) = (new MemoryDevice(), Stopwatch.StartNew(), new List<double>());
        device.Written += _ => times.Add(clock.Elapsed.TotalMilliseconds);
        await using var station = await new StationBuilder().AddPort("radio", device, options).StartAsync();
        await station.WaitUntilOpenAsync("radio");
        await Task.WhenAll(
            Enumerable.Range(0, Frames).Select(_ => station.SendAsync("radio", 1, new byte[FrameBytes - 5])));
        return [.. times.Zip(times.Skip(1), (earlier, later) => later - earlier).Order()];
    }
}
