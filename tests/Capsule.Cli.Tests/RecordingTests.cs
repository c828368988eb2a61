using System.Text.Json;
using Capsule.Actors;
using Capsule.Actors.Recording;
using Capsule.Protocol;

namespace Capsule.Cli.Tests;

public sealed class RecordingTests : IDisposable
{
    private static readonly string Fixture = TestData.PathOf("recording-v1/launch.mcap");

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task After_a_kill_under_load_everything_older_than_half_a_second_replays(int seed)
    {
        using var device = new PluggableDevice();
        var settings = _folder.Write("HOCON.conf", $$"""
            capsule { ports.radio.serial = "{{device.Path}}", record { directory = flights, max-size = 64KiB } }
            """);
        var lasts = TimeSpan.FromMilliseconds(new Random(seed).Next(700, 1500));
        var (heardAt, killed) = (new List<DateTimeOffset>(), default(DateTimeOffset));
        using (var tool = new ToolProcess("run", "-c", settings, "--json"))
        {
            await tool.PortsAsync("open", "radio");
            await device.WriteAsync(Frame(0));
            await tool.EventAsync("packet");
            for (var (next, end) = (1, DateTimeOffset.UtcNow + lasts); DateTimeOffset.UtcNow < end; next += 20)
            {
                await device.WriteAsync(Enumerable.Range(next, 20).SelectMany(Frame).ToArray());
            }

            killed = DateTimeOffset.UtcNow;
            var heard = (await tool.StopAsync(signal: 9)).Lines.SkipLast(1).Where(line => line.Contains("\"packet\""));
            heardAt.AddRange(heard.Select(line => JsonElement.Parse(line).GetProperty("time").GetDateTimeOffset()));
        }

        var replayed = new List<int>();
        await using var replay = new StationBuilder()
            .AddHandler<PacketReceived>("test", e => replayed.Add(BitConverter.ToInt32(e.Payload.Span)))
            .BuildReplay(StationRecording.Open(_folder.PathOf("flights")), new() { OnWarning = _ => { } });
        await replay.RunAsync();

        Assert.InRange(heardAt.Count(time => time < killed.AddSeconds(-0.5)), 1, replayed.Count);
        Assert.Equal(Enumerable.Range(0, replayed.Count), replayed);

        static byte[] Frame(int number) => FrameEncoder.Encode(1, [.. BitConverter.GetBytes(number), .. new byte[200]]);
    }

    [Fact]
    public async Task Replay_prints_what_the_run_printed_without_its_settings()
    {
        using var device = new PluggableDevice();
        _folder.Write("launch.h", TestData.Bytes("samples/launch.h"));
        _folder.Write("launch.conf", TestData.Bytes("samples/launch.conf"));
        var settings = _folder.Write("HOCON.conf", $$"""
            include "launch.conf"
            capsule { ports.radio.serial = "{{device.Path}}", record.directory = flights }
            """);
        using var tool = new ToolProcess("run", "-c", settings, "--json");
        await tool.PortsAsync("open", "radio");
        await device.WriteAsync(TestData.Bytes("samples/launch.bin").Concat(FrameEncoder.Encode(0xEE, [1])).ToArray());
        await tool.EventAsync("packet", e => e.Text("id") == "238");
        device.Unplug();
        await tool.PortsAsync("down", "radio");
        var live = await tool.StopAsync();

        var replayed = await ToolProcess.RunAsync("replay", _folder.PathOf("flights"), "--speed", "max", "--json");

        Assert.Equal((0, ""), (replayed.Status, replayed.Errors));
        Assert.Equal(live.Lines.Where(IsNotTimed), replayed.Lines.Where(IsNotTimed));
        Assert.Equal(live.Events("stats")[0].Text("ports.radio.bytes_in"), replayed.Events("stats")[0].Text(
            "ports.radio.bytes_in"));

        // Staleness races with the stop.
        static bool IsNotTimed(string line) => !line.Contains("\"stats\"") && !line.Contains("\"stale\"");
    }

    [Fact]
    public async Task An_exported_container_decodes_to_the_recorded_packets()
    {
        var export = await RunAsync("export FIXTURE --format capsule --out out");
        var decoded = await RunAsync("decode out/radio.capsule --json");

        Assert.Equal(new(0, "out/radio.capsule\n", ""), export);
        Assert.Equal(
            TestData.JsonLines("recording-v1/launch.jsonl").Where(e => e.Text("type") == "packet")
                .Select(e => e.Text("payload")),
            decoded.Events("packet").Select(e => e.Text("payload")));
    }

    [Fact]
    public async Task Export_takes_corrected_definitions_and_filters()
    {
        var signal = TestData.JsonLines("recording-v1/launch.jsonl").First(e => e.Text("name") == "signal");
        _folder.Write("fixed.conf", $$"""capsule.packets.raw { id = {{signal.Text("id")}}, layout = ["bytes all"] }""");

        var export = await RunAsync(
            "export FIXTURE --format csv --out out -c fixed.conf --packet raw --port radio --from 0 --to 1h");

        Assert.Equal(new(0, "out/raw.csv\n", ""), export);
        Assert.Equal($"{signal.Text("time")},radio,{signal.Text("payload")}", File.ReadLines(
            _folder.PathOf("out/raw.csv")).ElementAt(1));
    }

    [Theory]
    [InlineData("replay absent", 2, "does not exist")]
    [InlineData("replay notes.txt", 1, "not a Capsule recording")]
    [InlineData("replay FIXTURE --speed 0", 2, "above 0")]
    [InlineData("replay FIXTURE --from 10", 2, "such as 90s")]
    [InlineData("replay FIXTURE --from 2s --to 1s", 2, "swap them")]
    [InlineData("export FIXTURE --format csv --out out --packet fligth", 2, "did you mean 'flight'?")]
    [InlineData("export FIXTURE --format csv --out notes.txt", 1, "notes.txt")]
    public async Task A_fault_gives_its_status_and_cause(string arguments, int status, string message)
    {
        _folder.Write("notes.txt", "some notes");

        var result = await RunAsync(arguments);

        Assert.Equal((status, ""), (result.Status, result.Output));
        Assert.Contains(message, result.Errors);
        Assert.DoesNotContain("   at ", result.Errors);
    }

    private Task<ToolResult> RunAsync(string arguments) => ToolProcess.RunAsync(
        new ToolStart([.. arguments.Split(' ').Select(word => word == "FIXTURE" ? Fixture : word)])
        {
            Folder = _folder.Path,
        });
}
