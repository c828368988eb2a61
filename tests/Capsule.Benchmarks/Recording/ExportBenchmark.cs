using Capsule.Actors;
using Capsule.Actors.Recording;
using Capsule.Actors.Recording.Writing;
using Capsule.Actors.Transports;
using Capsule.Protocol;
using Capsule.Testing;

namespace Capsule.Benchmarks;

/// <summary>
/// The tool exports a packet of 20 noisy fields at 200 Hz to each format, and <c>jq -c .</c> copies the same packets
/// as JSON lines. Options: minutes, rounds.
/// </summary>
internal sealed class ExportBenchmark : IBenchmark
{
    private const int Rate = 200, PacketsARead = 10;

    private const string Settings = """
        capsule.packets.stand {
          id = 1, layout = ["u32 ms", "u8 state", "f32[10] volts", "i16[8] pressure"]
          fields { state.enum { IDLE = 0, BURN = 1 }, pressure { scale = 0.01, unit = bar } }
        }
        """;

    public string Name => "export";

    public async Task RunAsync(Report report)
    {
        var packets = (int)(report.Option("minutes", 120) * 60 * Rate);
        using var folder = new TempFolder();
        await RecordAsync(folder.PathOf("short"), packets / 4);
        await RecordAsync(folder.PathOf("long"), packets);

        List<(string Name, string Tool, string Format)> exports =
            [.. ((string[])["csv", "parquet", "sqlite", "jsonl"]).Select(format => (format, Programs.Tool, format))];
        if (Programs.Released is { } released)
        {
            exports.Add(("released csv", released, "csv"));
        }

        var runs = Enumerable.Range(0, (int)report.Option("rounds", 3)).SelectMany(_ => exports)
            .ToLookup(export => export.Name, export => Export(export.Tool, export.Format, "long"));
        var rates = runs.ToDictionary(run => run.Key, run => packets / run.Select(one => one.Seconds).Median());
        foreach (var (name, _, format) in exports)
        {
            var size = new DirectoryInfo(folder.PathOf($"long-{format}")).GetFiles().Sum(file => file.Length);
            report.Figure($"export to {name}", rates[name] / 1e3, "k packets/s");
            report.Figure($"export to {name}: size", (double)size / packets, "B/packet");
        }

        Export(Programs.Tool, "jsonl", "short");
        var jq = packets / 4 / Child.Measure("jq", "-c", ".", folder.PathOf("short-jsonl/events.jsonl")).Seconds;
        report.Figure("jq -c . on the same packets", jq / 1e3, "k packets/s");
        report.AtLeast("csv against jq", rates["csv"] / jq, 1, "times");
        report.AtLeast("parquet against csv", rates["parquet"] / rates["csv"], 1, "times");
        foreach (var format in (string[])["csv", "parquet", "sqlite"])
        {
            var most = runs[format].Select(one => one.Megabytes).Median();
            var growth = most / Export(Programs.Tool, format, "short").Megabytes;
            report.Figure($"export to {format}: most memory", most, "MB");
            report.AtMost($"export to {format}: memory for four times the length", growth, 1.15, "times");
        }

        (double Seconds, double Megabytes) Export(string tool, string format, string recording) => Child.Measure(
            tool, "export", folder.PathOf(recording), "--format", format, "-o", folder.PathOf($"{recording}-{format}"));
    }

    private static async Task RecordAsync(string directory, int packets)
    {
        var (device, clock, random) = (new MemoryDevice(), new VirtualClock(), new Random(1));
        await using var station = await new StationBuilder().FromText(Settings).AddPort("stand", device)
            .WithClock(clock).WithRecording(new RecordingOptions(directory) { Buffer = 1 << 30 }).StartAsync();
        await station.WaitUntilOpenAsync("stand");
        foreach (var read in Enumerable.Range(0, packets).Chunk(PacketsARead))
        {
            device.EmitBytes([.. read.SelectMany(number => Frame(number, random))]);
            await clock.AdvanceAsync(TimeSpan.FromSeconds(1) * PacketsARead / Rate);
        }

        var recorder = station.FindPart<RecordingPart>()!.Recorder!;
        while (!recorder.IsCaughtUp)
        {
            await Task.Delay(10);
        }
    }

    private static byte[] Frame(int number, Random random)
    {
        using var payload = new MemoryStream();
        using var writer = new BinaryWriter(payload);
        writer.Write(number * (1000 / Rate));
        writer.Write((byte)(number / 1000 % 2));
        for (var i = 0; i < 10; i++)
        {
            writer.Write((float)(Math.Sin(number / 500.0) + i + (random.NextDouble() / 100)));
        }

        for (var i = 0; i < 8; i++)
        {
            writer.Write((short)((1000 * i) + random.Next(50)));
        }

        return FrameEncoder.Encode(1, payload.ToArray());
    }
}
