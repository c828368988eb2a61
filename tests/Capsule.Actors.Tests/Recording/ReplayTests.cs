using System.Diagnostics;
using Capsule.Actors.Ports;
using Capsule.Actors.Recording;
using Capsule.Actors.Transports;
using Capsule.Protocol;
using static Capsule.Actors.Tests.Recording.LiveRun;

namespace Capsule.Actors.Tests.Recording;

public sealed class ReplayTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(1 << 20)]
    [InlineData(1 << 10)] // So small that a file ends between a read and the command that it verified.
    public async Task A_replay_gives_the_events_and_counters_of_the_live_run(int maxSize)
    {
        var (sdr, preamble) = (new MemoryDevice(), new Preamble(0xAB, 0x21));
        var live = await StartAsync(
            new(_folder.Path) { MaxSize = maxSize },
            """
            packets.count { id = 7, layout = ["i32 value"], ports = [both], counter = value, stale-after = 2s }
            packets.count.fields.value.warn = [0, 4]
            merge.both.ports = [radio, sdr]
            commands.ping { ports = [radio], id = 9, layout = [], verify = "count.value == 5" }
            """,
            builder => builder.AddPort("sdr", sdr, new() { Preamble = preamble, Gap = TimeSpan.FromMilliseconds(30) }));
        await using (live)
        {
            await live.EmitAsync([.. "booting\n"u8, .. new Reading(1).ToFrame()]);
            var frames = Enumerable.Range(1, 2).SelectMany(i => FrameEncoder.Encode(7, [(byte)i, 0, 0, 0], preamble));
            sdr.EmitBytes([0xAB, 0x21, 1, 0xF0, .. frames]);
            await live.EmitAsync(FrameEncoder.Encode(7, [1]), milliseconds: 50);
            var ping = live.Station.CommandAsync(new CommandRequest("ping") { Ref = "a" });
            await live.Station.SendAsync("radio", 3, new byte[] { 1 }, "b");
            live.Clock.SetUtcNow(live.Clock.GetUtcNow().AddHours(-1));
            await live.EmitAsync([.. Enumerable.Range(4, 3).SelectMany(i => new Reading(i).ToFrame())]);
            Assert.Equal(CommandState.Verified, (await ping).State);

            // Half a frame, a disconnect, and the other half.
            await live.EmitAsync(new Reading(6).ToFrame()[..5]);
            live.Radio.Unplug();
            await live.SettleAsync();
            live.Radio.PlugIn();
            await live.Clock.AdvanceAsync(TimeSpan.FromSeconds(1));
            await live.EmitAsync(new Reading(6).ToFrame()[5..]);
            await live.Station.SendAsync("nowhere", 1, new byte[1]);
            await live.EmitAsync(7, milliseconds: 5000);
        }

        var events = new List<StationEvent>();
        await using var replay =
            Builder().AddHandler<StationEvent>("test", events.Add).BuildReplay(StationRecording.Open(_folder.Path));
        var stats = await replay.RunAsync();

        Assert.Equal(AsJson(live.Events), AsJson(events));
        Assert.Equal(7, events.Select(e => e.GetType()).Distinct().Count());
        Assert.Equal(live.Station.Stats.Packets, stats.Packets);
        Assert.All(live.Station.Stats.Ports, port =>
            Assert.Equal(port.Value with { Device = "" }, stats.Ports[port.Key] with { Device = "" }));
    }

    [Fact]
    public async Task Settings_correct_the_definitions_and_open_send_and_record_nothing()
    {
        await RecordAsync(1, settings: """packets.count { id = 7, layout = ["u8 value"] }""");
        var (device, sends) = (new MemoryDevice(), new List<SendResult>());
        var corrected =
            Builder($$"""{{Count}}, record.directory = "{{_folder.PathOf("again")}}" """).AddPort("radio", device)
            .AddHandler<PacketReceived>("echo", async (e, station) =>
                sends.Add(await station.SendAsync("radio", new Reading(1))));
        device.Written += _ => Assert.Fail("A replay transmitted.");

        Assert.Single((await ReplayAsync(_folder.Path)).OfType<PacketMismatched>());
        Assert.Equal(
            "count", (await ReplayAsync(_folder.Path, builder: corrected)).OfType<PacketReceived>().Single().Name);
        Assert.Equal(SendState.Refused, Assert.Single(sends).State);
        Assert.False(Directory.Exists(_folder.PathOf("again")));
    }

    [Fact]
    public async Task A_type_is_attached_to_the_recorded_definition()
    {
        await RecordAsync(2);

        var events = await ReplayAsync(_folder.Path, builder: Builder().AddPacket<Reading>());

        Assert.Equal([("count", 0), ("count", 1)], events.OfType<PacketReceived<Reading>>().Select(e =>
            (e.Name, e.Packet.Value)));
    }

    [Fact]
    public async Task Reads_have_their_port_times_and_bytes()
    {
        await RecordAsync(3);
        var recording = StationRecording.Open(_folder.Path);

        Assert.Equal(
            Enumerable.Range(0, 3).Select(i =>
                ("radio", recording.Start.AddSeconds(i), i, Convert.ToHexString(new Reading(i).ToFrame()))),
            recording.Reads().Select(read =>
                (read.Port, read.Time, (int)read.Elapsed.TotalSeconds, Convert.ToHexString(read.Bytes.Span))));
    }

    [Fact]
    public async Task A_window_is_given_by_time_or_by_offset()
    {
        await RecordAsync(6);
        var start = StationRecording.Open(_folder.Path).Start;

        Assert.Equal([2, 3, 4], Values(
            await ReplayAsync(_folder.Path, new() { From = TimeSpan.FromSeconds(2), To = start.AddSeconds(4) })));
        Assert.Equal([1], Values(
            await ReplayAsync(_folder.Path, new() { From = start.AddSeconds(0.5), To = TimeSpan.FromSeconds(1) })));
    }

    [Fact]
    public async Task Pacing_follows_the_time_that_passed_and_not_the_wall_clock()
    {
        await using (var live = await StartAsync(new(_folder.Path)))
        {
            await live.EmitAsync(0, milliseconds: 3000);
            live.Clock.SetUtcNow(live.Clock.GetUtcNow().AddDays(1));
            await live.EmitAsync(1);
        }

        var started = Stopwatch.StartNew();
        var events = await ReplayAsync(_folder.Path, new() { Speed = 10 }).WaitAsync(TimeSpan.FromSeconds(60));

        Assert.Equal([0, 1], Values(events));
        Assert.True(started.ElapsedMilliseconds >= 300);
    }

    [Fact]
    public async Task A_handler_with_a_small_queue_loses_nothing()
    {
        await using (var live = await StartAsync(new(_folder.Path)))
        {
            await live.EmitAsync([.. Enumerable.Range(0, 5000).SelectMany(i => new Reading(i).ToFrame())]);
        }

        var heard = new List<StationEvent>();
        await ReplayAsync(_folder.Path, builder: Builder().AddHandler<PacketReceived>("slow", async e =>
        {
            await Task.Yield();
            heard.Add(e);
        }, new() { Capacity = 2 }));

        Assert.Equal(Enumerable.Range(0, 5000), Values(heard));
    }

    [Fact]
    public async Task Clients_of_one_port_stay_apart_and_a_remote_port_keeps_its_name()
    {
        await using (var live = await StartAsync(new(_folder.Path)))
        {
            var feed = await live.Station.AddFeedAsync("pad/radio");
            var (first, second) = (new Reading(1).ToFrame(), new Reading(2).ToFrame());
            feed.Post(first.AsMemory(0, 5), peer: 1);
            feed.Post(second, peer: 2);
            feed.Post(first.AsMemory(5), peer: 1);
        }

        var packets = (await ReplayAsync(_folder.Path)).OfType<PacketReceived>().ToList();

        Assert.Equal([2, 1], Values(packets));
        Assert.All(packets, packet => Assert.Equal("pad/radio", packet.Port));
    }

    [Fact]
    public async Task Runs_with_other_definitions_are_parts_of_their_own()
    {
        await RecordAsync(1);
        await RecordAsync(1, """packets.other { id = 7, layout = ["u32 n"] }""");
        var recording = StationRecording.Open(_folder.Path);

        Assert.Contains(
            "SplitByDefinitions", Assert.Throws<InvalidDataException>(() => Builder().BuildReplay(recording)).Message);
        Assert.Equal(["count", "other"], recording.SplitByDefinitions().Select(part =>
            part.ReadPackets().Single().Name).Order());
        Assert.Equal([0, 0], Values(await ReplayAsync(_folder.Path, builder: Builder(Count))));
    }

    [Fact]
    public async Task The_first_format_still_opens()
    {
        var expected = TestData.JsonLines("recording-v1/launch.jsonl").Select(line => line.GetRawText());

        Assert.Equal(expected, AsJson(await ReplayAsync(TestData.PathOf("recording-v1/launch.mcap"))));
    }

    private async Task RecordAsync(int seconds, string settings = Count)
    {
        await using var live = await StartAsync(new(_folder.Path), settings);
        for (var i = 0; i < seconds; i++)
        {
            await live.EmitAsync(i, milliseconds: 1000);
        }
    }
}
