namespace Capsule.Benchmarks;

/// <summary>
/// Measures the tool and each rival on a new bench, in rounds that take turns, and gives their medians.
/// </summary>
internal static class Contest
{
    public static OrderedDictionary<string, double[]> Run(
        Report report,
        int ports,
        string job,
        Func<Bench, Child, double[]> measure,
        string settings = "",
        Traffic? traffic = null,
        IEnumerable<(string Name, Func<Bench, string, Child> Start)>? rivals = null)
    {
        // An earlier release is then the only rival but C.
        if (Programs.Released is { } released)
        {
            rivals ??= [Bench.Rivals.First(), ("released", (bench, _) => bench.StartTool(settings, released))];
        }

        var lost = 0.0;
        List<(string Name, Func<Bench, string, Child> Start)> all =
            [.. rivals ?? Bench.Rivals, ("capsule", (bench, _) => bench.StartTool(settings))];
        var results = Enumerable.Range(0, (int)report.Option("rounds", 3)).SelectMany(_ => all).ToLookup(one => one.Name, one =>
        {
            using var bench = new Bench(ports, traffic: traffic);
            var program = one.Start(bench, job);
            var figures = measure(bench, program);
            lost += one.Name == "capsule" ? Math.Abs(bench.FramesLostBy(program)) : 0;
            return figures;
        });
        report.AtMost("frames lost by capsule", lost, 0, "frames");
        return new(results.Select(rounds => KeyValuePair.Create(
            rounds.Key, rounds.First().Select((_, i) => rounds.Select(round => round[i]).Median()).ToArray())));
    }

    public static void CostsNoMoreThanTheRelease(Report report, OrderedDictionary<string, double[]> costs)
    {
        if (costs.TryGetValue("released", out var released))
        {
            report.AtMost("capsule against the release", costs["capsule"][0] / released[0], 1.05, "times");
        }
    }

    public static double Median(this IEnumerable<double> values) =>
        values.Order().ToList() is var all ? all[all.Count / 2] : 0;
}

internal sealed class FloodBenchmark : IBenchmark
{
    public string Name => "flood";

    public Task RunAsync(Report report)
    {
        var rates = Contest.Run(report, ports: 16, "read", (bench, _) =>
        {
            bench.Device.Ask($"flood 2");
            return bench.Device.Ask($"flood 3");
        });
        foreach (var (name, rate) in rates)
        {
            report.Figure($"16 ports, 32-byte payloads: {name}", rate[0] / 1e6, "MB/s");
        }

        report.AtLeast("capsule against C", rates["capsule"][0] / rates["C"][0], 0.7, "times");
        if (rates.TryGetValue("released", out var released))
        {
            report.AtLeast("capsule against the release", rates["capsule"][0] / released[0], 0.95, "times");
        }

        return Task.CompletedTask;
    }
}

internal sealed class PacedBenchmark : IBenchmark
{
    public string Name => "paced";

    public static double[] CpuPercent(Bench bench, Child program)
    {
        bench.Device.Ask($"pace 100 1 3");
        return [program.CpuPercentDuring(() => bench.Device.Ask($"pace 100 1 4"))];
    }

    public Task RunAsync(Report report)
    {
        var loads = Contest.Run(report, ports: 64, "read", CpuPercent);
        foreach (var (name, load) in loads)
        {
            report.Figure($"64 ports at 100 frames a second: {name}", load[0], "% CPU");
        }

        report.AtMost("capsule against C", loads["capsule"][0] / loads["C"][0], 1.4, "times");
        Contest.CostsNoMoreThanTheRelease(report, loads);
        return Task.CompletedTask;
    }
}

internal sealed class RouteBenchmark : IBenchmark
{
    public string Name => "route";

    public Task RunAsync(Report report)
    {
        var times = Contest.Run(report, ports: 2, "relay", Ping, "routes = [{ from = p0, to = [p1] }]");
        foreach (var (name, time) in times)
        {
            report.Figure($"port to port, median: {name}", time[0] / 1e3, "µs");
            report.Figure($"port to port, 99th percentile: {name}", time[1] / 1e3, "µs");
        }

        report.AtMost("capsule's median against C's", times["capsule"][0] / times["C"][0], 1.1, "times");
        Contest.CostsNoMoreThanTheRelease(report, times);
        return Task.CompletedTask;
    }

    private static double[] Ping(Bench bench, Child relay)
    {
        Thread.Sleep(300); // ser2net does not say when it has its devices.
        bench.Device.Ask($"ping 2000");
        return bench.Device.Ask($"ping 2000");
    }
}
