using System.Diagnostics;
using System.Net.Http.Json;
using System.Text.Json;

namespace Capsule.Benchmarks;

/// <summary>
/// The installed tool with everything on, while cables are pulled without pause. The second quarter of the run is
/// compared with the last. It needs mosquitto and its clients. Options: minutes, and LOAD=0 to leave one of
/// <see cref="SoakLoad.Names"/> out, which shows what it costs but misses its targets.
/// </summary>
internal sealed class SoakBenchmark : IBenchmark
{
    private const int UnplugsAMinute = 500;

    public string Name => "soak";

    public bool RunsByDefault => false;

    public async Task RunAsync(Report report)
    {
        var minutes = report.Option("minutes", 20);
        using var site = new SoakSite();

        // Its warnings, one for each unplug, go to a file.
        using var tool = new Child(
            "sh", "-c", "exec \"$0\" run -c \"$1\" --json --quiet 2>\"$1.log\"", Programs.Tool, site.WriteSettings(0));
        tool.ReadUntil("\"state\":\"open\"");
        using var listener = new Child("mosquitto_sub", "-h", "127.0.0.1", "-p", $"{site.BrokerPort}", "-t", "#");
        using var http = new HttpClient { BaseAddress = new Uri($"http://{site.Address}") };
        var clock = Stopwatch.StartNew();
        var load = new SoakLoad(site, tool, http, () => clock.Elapsed.TotalMinutes < minutes)
        {
            Loads = [.. SoakLoad.Names.Where(name => report.Option(name, 1) > 0)],
        };
        var stats = Task.Factory.StartNew(() => ReadEvents(tool, load), TaskCreationOptions.LongRunning);
        var heard = Task.Factory.StartNew(() => CountLines(listener.Output), TaskCreationOptions.LongRunning);

        List<(double Megabytes, double Heap, double Threads, double Files)> samples = [];
        var loading = load.RunAsync();
        while (await Task.WhenAny(loading, Task.Delay(1000)) != loading)
        {
            samples.Add((tool.Megabytes, tool.HeapMegabytes, tool.Threads, tool.OpenFiles));
        }

        await loading;
        await Task.Delay(5000);
        var status = await http.GetFromJsonAsync<JsonElement>("/api/status");
        tool.AskToStop();
        var end = await stats;
        listener.AskToStop();

        double Total(string key) =>
            end.GetProperty("ports").EnumerateObject().Sum(port => port.Value.GetProperty(key).GetInt64());
        var ports = status.GetProperty("ports").EnumerateObject().ToLookup(IsOpen);
        ports[false].ToList().ForEach(port => Console.WriteLine($"{port.Name}: {port.Value.GetProperty("reason")}"));
        report.AtLeast("outages that the station counted", Total("restarts"), UnplugsAMinute * minutes, "times");
        report.AtLeast("ports open at the end", ports[true].Count(), SoakSite.Ports, "ports");
        report.Figure("frames received", Total("frames_in"), "frames");
        report.AtLeast("messages that an MQTT client heard", await heard, Total("frames_in") * 0.9, "messages");
        foreach (var what in SoakLoad.Names.Append("freezes"))
        {
            report.AtLeast(what, load[what], 1, "times");
        }

        report.AtMost("commands without a final state", load["commands open"], 0, "requests");
        report.AtMost("sequences without a final state", load["sequences"] - load["sequences ended"], 0, "runs");
        report.AtMost("reloads that failed", load["reloads failed"], 0, "times");
        report.AtMost("queries of history and logbook that failed", load["queries failed"], 0, "times");
        report.AtMost("pauses of a port that failed", load["pauses failed"], 0, "times");
        report.AtMost("records dropped", end.GetProperty("dropped").GetProperty("recorder").GetInt64(), 0, "records");
        Compare(report, "memory", "MB", [.. samples.Select(sample => sample.Megabytes)]);
        Compare(report, "heaps and stacks", "MB", [.. samples.Select(sample => sample.Heap)]);
        Compare(report, "threads", "threads", [.. samples.Select(sample => sample.Threads)]);
        Compare(report, "file descriptors", "files", [.. samples.Select(sample => sample.Files)]);
    }

    private static bool IsOpen(JsonProperty port) => port.Value.GetProperty("state").GetString() == "open";

    /// <summary>Counts the sequences that end, and gives the last event, which has the counters.</summary>
    private static JsonElement ReadEvents(Child tool, SoakLoad load)
    {
        while (true)
        {
            var happened = JsonElement.Parse(tool.ReadLine());
            switch (happened.GetProperty("type").GetString())
            {
                case "stats":
                    return happened;
                case "sequence" when happened.TryGetProperty("final", out var final) && final.GetBoolean():
                    load.Count("sequences ended");
                    break;
            }
        }
    }

    private static long CountLines(Stream text)
    {
        var (buffer, lines) = (new byte[1 << 16], 0L);
        for (int count; (count = text.Read(buffer)) > 0;)
        {
            lines += buffer.AsSpan(0, count).Count((byte)'\n');
        }

        return lines;
    }

    private static void Compare(Report report, string what, string unit, double[] samples)
    {
        var quarters = samples.Chunk((samples.Length + 3) / 4).Select(quarter => quarter.Median()).ToList();
        quarters.Index().ToList()
            .ForEach(quarter => report.Figure($"{what}, median of quarter {quarter.Index + 1}", quarter.Item, unit));
        report.AtMost($"{what}: the last against the second", quarters[^1] / quarters[1], 1.1, "times");
    }
}
