namespace Capsule.Benchmarks;

/// <summary>What 20 derived fields, each with limits, add to the work of <see cref="PacedBenchmark"/>.</summary>
internal sealed class DerivedBenchmark : IBenchmark
{
    private const int Fields = 20;

    private static readonly string[] Formulas =
    [
        "altitude * 3.28084 + {0}", "time >> {0} & 1", "hypot(channels[0], channels[1]) + {0}", "rate(altitude) + {0}",
        "integral(channels[2]) + {0}", "highest(altitude) + {0}", "mean(channels[3], 10) + {0}",
    ];

    public string Name => "derived";

    public Task RunAsync(Report report)
    {
        var settings = string.Join('\n', Enumerable.Range(0, Fields).Select(i =>
            $"packets.sample.derived.d{i} {{ formula = \"{Formulas[i % Formulas.Length].Replace("{0}", $"{i}")}\", "
            + "warn = [-1e200, 1e200], alarm = [-1e300, 1e300], persist = 3 }"));
        (string, Func<Bench, string, Child>) plain = ("plain", (bench, _) => bench.StartTool());
        var loads = Contest.Run(report, ports: 64, "read", PacedBenchmark.CpuPercent, settings, rivals: [plain]);
        report.Figure("64 ports at 100 frames a second: plain", loads["plain"][0], "% CPU");
        report.Figure($"with {Fields} derived fields and limits", loads["capsule"][0], "% CPU");
        report.AtMost("derived against plain", loads["capsule"][0] / loads["plain"][0], 2, "times");
        return Task.CompletedTask;
    }
}
