using System.Diagnostics;
using System.Net.Http.Json;
using System.Text.Json;
using Capsule.Actors;
using Capsule.Testing;

namespace Capsule.Benchmarks;

/// <summary>
/// The installed tool with recorder, console clients, commands and faults all on, while cables are pulled without
/// pause. The second quarter of the run is compared with the last. Option: minutes.
/// </summary>
internal sealed class SoakBenchmark : IBenchmark
{
    private const int Ports = 24, Clients = 4, UnplugsAMinute = 500;

    private long _unplugs, _asked, _answered, _visits;

    public string Name => "soak";

    public bool RunsByDefault => false;

    public async Task RunAsync(Report report)
    {
        var minutes = report.Option("minutes", 20);
        using var folder = new TempFolder();
        var devices = Enumerable.Range(0, Ports)
            .Select(i => Valve().ServeOnTerminal(folder.PathOf($"tty{i}"))).ToList();
        var address = $"127.0.0.1:{FreePort.Next()}";

        // Its warnings, one for each unplug, go to a file.
        using var tool = new Child("sh", "-c", "exec \"$0\" run -c \"$1\" --json --quiet 2>\"$1.log\"", Programs.Tool, Settings(folder, address));
        tool.ReadUntil("\"state\":\"open\"");
        var stats = Task.Factory.StartNew(() => tool.ReadUntil("\"type\":\"stats\""), TaskCreationOptions.LongRunning);
        using var http = new HttpClient { BaseAddress = new Uri($"http://{address}") };
        var clock = Stopwatch.StartNew();
        bool Running() => clock.Elapsed.TotalMinutes < minutes;
        var load = Task.WhenAll(
        [
            .. devices.Select((device, i) => PullAsync(device, new Random(i), Running)),
            .. Enumerable.Range(0, Clients).Select(i => WatchAsync(http, new Random(i), Running)),
            .. Enumerable.Range(0, Clients).Select(i => CommandAsync(http, new Random(i), Running)),
        ]);

        List<(double Megabytes, double Threads, double Files)> samples = [];
        while (await Task.WhenAny(load, Task.Delay(1000)) != load)
        {
            samples.Add((tool.Megabytes, tool.Threads, tool.OpenFiles));
        }

        await load;
        await Task.Delay(3000);
        var status = await http.GetFromJsonAsync<JsonElement>("/api/status");
        tool.AskToStop();
        var end = JsonElement.Parse(await stats);
        devices.ForEach(device => device.Dispose());

        double Total(string key) =>
            end.GetProperty("ports").EnumerateObject().Sum(port => port.Value.GetProperty(key).GetInt64());
        report.Figure("cables pulled", _unplugs, "times");
        report.AtLeast("outages that the station counted", Total("restarts"), UnplugsAMinute * minutes, "times");
        report.AtLeast(
            "ports open at the end", status.GetProperty("ports").EnumerateObject().Count(IsOpen), Ports, "ports");
        report.Figure("frames received", Total("frames_in"), "frames");
        report.Figure("commands", _asked, "requests");
        report.AtMost("commands without a final state", _asked - _answered, 0, "requests");
        report.Figure("visits of event clients", _visits, "visits");
        report.AtMost("records dropped", end.GetProperty("dropped").GetProperty("recorder").GetInt64(), 0, "records");
        Compare(report, "memory", "MB", [.. samples.Select(sample => sample.Megabytes)]);
        Compare(report, "threads", "threads", [.. samples.Select(sample => sample.Threads)]);
        Compare(report, "file descriptors", "files", [.. samples.Select(sample => sample.Files)]);
    }

    private static bool IsOpen(JsonProperty port) => port.Value.GetProperty("state").GetString() == "open";

    private static void Compare(Report report, string what, string unit, double[] samples)
    {
        var quarters = samples.Chunk((samples.Length + 3) / 4).Select(quarter => quarter.Median()).ToList();
        quarters.Index().ToList()
            .ForEach(quarter => report.Figure($"{what}, median of quarter {quarter.Index + 1}", quarter.Item, unit));
        report.AtMost($"{what}: the last against the second", quarters[^1] / quarters[1], 1.1, "times");
    }

    private static SimulatedDevice Valve()
    {
        var (device, seq, position) = (new SimulatedDevice(), (byte)0, (byte)0);
        return device
            .Every(
                TimeSpan.FromMilliseconds(20),
                () => device.Emit(1, [seq++, position, .. BitConverter.GetBytes(MathF.Sin(seq))]))
            .On(2, (_, order) => position = order is [var wanted] ? wanted : position);
    }

    private static string Settings(TempFolder folder, string address) => folder.Write("HOCON.conf", $$"""
        capsule { web.listen = "{{address}}", record { directory = recordings, max-age = 1min } }
        {{string.Concat(Enumerable.Range(0, Ports).Select(i => $$"""
            capsule.ports.p{{i}} {
              serial = tty{{i}}, min-interval = 20ms, restart { min = 20ms, max = 200ms }
              faults { seed = {{i}}, direction = both, flip-bit = 0.001, drop-byte = 0.001, drop-frame = 0.01, cut-frame = 0.01
                       duplicate-frame = 0.01, corrupt-length = 0.01, noise = 0.01, delay = 5ms, jitter = 5ms, split-reads = 16
                       bandwidth = 11520, stall { every = 7s, for = 100ms }, fail-open = 0.1 }
            }
            capsule.packets.v{{i}} { id = 1, ports = [p{{i}}], layout = ["u8 seq", "u8 position", "f32 flow"], counter = seq
                                     stale-after = 300ms, fields.flow.warn = [-2, 2] }
            capsule.commands.c{{i}} { id = 2, ports = [p{{i}}], layout = ["u8 position"], verify = "v{{i}}.position == 1"
                                      timeout = 200ms, idempotent = true, retries = 1 }

            """))}}
        """);

    private async Task PullAsync(SimulatedDevice device, Random random, Func<bool> running)
    {
        while (running())
        {
            await Task.Delay(random.Next(1000, 3600));
            device.Unplug();
            Interlocked.Increment(ref _unplugs);
            await Task.Delay(random.Next(10, 500));
            device.PlugIn();
        }
    }

    // Each visit reads for a while and leaves without a goodbye; one in four reads nothing.
    private async Task WatchAsync(HttpClient http, Random random, Func<bool> running)
    {
        for (; running(); Interlocked.Increment(ref _visits))
        {
            await Task.WhenAll(((string[])["/", "/api/status", "/metrics"]).Select(http.GetStringAsync));
            using var leaving = new CancellationTokenSource(random.Next(500, 8000));
            using var events = await http.GetStreamAsync("/api/events");
            await (random.Next(4) == 0 ? Task.Delay(Timeout.Infinite, leaving.Token) : events.CopyToAsync(Stream.Null, leaving.Token))
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task CommandAsync(HttpClient http, Random random, Func<bool> running)
    {
        while (running())
        {
            Interlocked.Increment(ref _asked);
            var request = new { command = $"c{random.Next(Ports)}", values = new { position = random.Next(2) } };
            using var answer = await http.PostAsJsonAsync("/api/send", request);
            var end = await answer.Content.ReadFromJsonAsync<JsonElement>();
            Interlocked.Add(ref _answered, end.TryGetProperty("final", out var final) && final.GetBoolean() ? 1 : 0);
            await Task.Delay(20);
        }
    }
}
