using System.Diagnostics;
using Capsule.Testing;

namespace Capsule.Benchmarks;

/// <summary>
/// A flood on one port, printed with <c>--json</c> to a pipe that is read as fast as can be; and <c>jq -c .</c> on the
/// first 50 MB of those lines. Option: rounds.
/// </summary>
internal sealed class JsonBenchmark : IBenchmark
{
    private const int KeptBytes = 50_000_000;

    public string Name => "json";

    public Task RunAsync(Report report)
    {
        List<(string Name, string Tool)> tools = [("capsule", Programs.Tool)];
        if (Programs.Released is { } released)
        {
            tools.Add(("released", released));
        }

        using var kept = new MemoryStream();
        var rates = Enumerable.Range(0, (int)report.Option("rounds", 3)).SelectMany(_ => tools)
            .ToLookup(tool => tool.Name, tool => LinesASecond(tool.Tool, kept));
        foreach (var rate in rates)
        {
            report.Figure($"a flood to --json on a pipe: {rate.Key}", rate.Median() / 1e3, "k lines/s");
        }

        using var folder = new TempFolder();
        var text = kept.ToArray();
        var lines = text[(Array.IndexOf(text, (byte)'\n') + 1)..(Array.LastIndexOf(text, (byte)'\n') + 1)];
        var jq =
            lines.AsSpan().Count((byte)'\n') / Child.Measure("jq", "-c", ".", folder.Write("lines", lines)).Seconds;
        report.Figure("jq -c . on the same lines", jq / 1e3, "k lines/s");
        report.AtLeast("capsule against jq", rates["capsule"].Median() / jq, 1, "times");
        return Task.CompletedTask;
    }

    private static double LinesASecond(string program, MemoryStream kept)
    {
        using var bench = new Bench(ports: 1);
        var (output, lines) = (bench.StartTool(program: program, quiet: false).Output, 0L);
        var keeps = kept.Length == 0;
        new Thread(Read) { IsBackground = true }.Start();

        bench.Device.Ask($"flood 3");
        var (before, start) = (Interlocked.Read(ref lines), Stopwatch.GetTimestamp());
        bench.Device.Ask($"flood 3");
        return (Interlocked.Read(ref lines) - before) / Stopwatch.GetElapsedTime(start).TotalSeconds;

        void Read()
        {
            var buffer = new byte[1 << 16];
            for (int count; (count = output.Read(buffer)) > 0;)
            {
                Interlocked.Add(ref lines, buffer.AsSpan(0, count).Count((byte)'\n'));
                kept.Write(buffer, 0, keeps && kept.Length < KeptBytes ? count : 0);
            }
        }
    }
}
