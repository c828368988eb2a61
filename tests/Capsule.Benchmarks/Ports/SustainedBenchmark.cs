namespace Capsule.Benchmarks;

/// <summary>
/// Devices that cannot wait. A pseudo-terminal holds only about 20 ms at this rate, so any longer pause overruns
/// it. The C reader's figure shows whether the machine alone causes such pauses.
/// </summary>
internal sealed class SustainedBenchmark : IBenchmark
{
    private const int Ports = 64, Payload = 200, Seconds = 20, FramesAWrite = 10;
    private const double BytesASecond = 6_000_000 / 10;

    public string Name => "sustained";

    public Task RunAsync(Report report)
    {
        (string Name, Func<Bench, Child> Start)[] readers =
            [("C", bench => Bench.Rivals.First().Start(bench, "read")), ("capsule", bench => bench.StartTool())];

        // In the first two seconds the runtime optimises the tool's code, on one of the cores.
        var starts = (int)report.Option("starts", 30);
        var starters = readers.ToList();
        if (Programs.Released is { } released)
        {
            starters.Insert(1, ("released", bench => bench.StartTool(program: released)));
        }

        var overruns = Enumerable.Range(0, starts).SelectMany(_ => starters).ToLookup(reader => reader.Name, reader =>
        {
            using var bench = new Bench(Ports, Payload);
            reader.Start(bench);
            return Pace(bench, seconds: 2)[0] > 0 ? 1 : 0;
        });
        foreach (var rival in overruns.SkipLast(1))
        {
            report.Figure($"overruns in {starts} cold starts: {rival.Key}", rival.Sum(), "starts");
        }

        report.AtMost($"overruns in {starts} cold starts: capsule", overruns["capsule"].Sum(), overruns["C"].Sum(), "starts");

        foreach (var (name, start) in readers)
        {
            using var bench = new Bench(Ports, Payload);
            var reader = start(bench);
            Pace(bench, seconds: 2);
            var overrun = Feed(report, name, bench, reader);
            if (name == "C")
            {
                report.Figure("  bytes that found no room", overrun, "bytes");
                continue;
            }

            report.AtMost("  bytes that found no room", overrun, 0, "bytes");
            report.AtMost("  frames lost", Math.Abs(bench.FramesLostBy(reader)), 0, "frames");
        }

        return Task.CompletedTask;
    }

    private static double[] Pace(Bench bench, int seconds) =>
        bench.Device.Ask($"pace {BytesASecond / (Payload + 5)} {FramesAWrite} {seconds}");

    private static double Feed(Report report, string name, Bench bench, Child reader)
    {
        double[] result = [];
        var load = reader.CpuPercentDuring(() => result = Pace(bench, Seconds));
        var (overrun, took, pause) = (result[0], result[1], result[2]);

        var rate = ((Ports * BytesASecond * Seconds) - overrun) / took;
        report.Figure($"64 ports at 6 Mbaud, {name}", rate / 1e6, "MB/s");
        report.Figure("  load", load, "% CPU");
        report.Figure("  the feeder's own longest pause", pause, "ms");
        return overrun;
    }
}
