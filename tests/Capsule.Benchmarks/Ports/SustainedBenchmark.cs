namespace Capsule.Benchmarks;

/// <summary>
/// Devices that cannot wait. A pseudo-terminal holds only about 20 ms at this rate, so any longer pause overruns
/// it. The C reader's figure shows whether the machine alone causes such pauses.
/// </summary>
internal sealed class SustainedBenchmark : IBenchmark
{
    private const int Ports = 64, Payload = 200, Seconds = 20, FramesAWrite = 10;
    private const double BytesASecond = 6_000_000 / 10;

    // In the first, the runtime optimises the tool's code, which takes a second and a core.
    private static readonly string[] Spells = ["from a cold start", "thereafter"];

    public string Name => "sustained";

    public Task RunAsync(Report report)
    {
        using (var limit = new Bench(Ports, Payload))
        {
            var (name, start) = Bench.Rivals.First();
            var reader = start(limit, "read");
            foreach (var spell in Spells)
            {
                report.Figure("  bytes that found no room", Feed(report, $"{spell}: {name}", limit, reader), "bytes");
            }
        }

        using var bench = new Bench(Ports, Payload);
        var tool = bench.StartTool();
        foreach (var spell in Spells)
        {
            report.AtMost("  bytes that found no room", Feed(report, $"{spell}: capsule", bench, tool), 0, "bytes");
        }

        report.AtMost("  frames lost", Math.Abs(bench.FramesLostBy(tool)), 0, "frames");
        return Task.CompletedTask;
    }

    private static double Feed(Report report, string name, Bench bench, Child reader)
    {
        double[] result = [];
        var load = reader.CpuPercentDuring(
            () => result = bench.Device.Ask($"pace {BytesASecond / (Payload + 5)} {FramesAWrite} {Seconds}"));
        var (overrun, took, pause) = (result[0], result[1], result[2]);

        var rate = ((Ports * BytesASecond * Seconds) - overrun) / took;
        report.Figure($"64 ports at 6 Mbaud, {name}", rate / 1e6, "MB/s");
        report.Figure("  load", load, "% CPU");
        report.Figure("  the feeder's own longest pause", pause, "ms");
        return overrun;
    }
}
