using System.Text.Json;
using Capsule.Actors.History;
using Capsule.Actors.Recording;
using Capsule.Actors.Tests.Recording;
using Capsule.Protocol;
using static Capsule.Actors.Tests.Recording.LiveRun;

namespace Capsule.Actors.Tests.History;

public sealed class HistoryTests : IDisposable
{
    private const string WithAbort = Count + """

        commands.abort { ports = [radio], id = 9, layout = [], emergency = true, repeat = 100ms }
        commands.abort.verify = "count.value == 5"
        commands.poll { ports = [radio], id = 8, layout = [], every = 100ms }
        commands.set { ports = [radio], id = 3, layout = ["u8 level"] }
        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Memory_grows_coarser_with_age_and_loses_no_spike()
    {
        const int Packets = 12_000, SpikeAt = 1001;
        var wide = Builder("""packets.wide { id = 1, layout = ["u8[60] at", "bytes rest"] }""").Check().Packets[0];
        var (cells, start) = (new MemoryCells(), new VirtualClock().GetUtcNow());
        for (var i = 0; i < Packets; i++)
        {
            var payload = new byte[200];
            payload[0] = (byte)(i == SpikeAt ? 99 : i % 10);
            cells.Add(new PacketReceived("radio", 1u, payload) { Definition = wide }, Grid.Of(TimeOf(i)), i == 0);
        }

        Assert.InRange(cells.ExactFrom("wide"), Grid.Of(TimeOf(Packets / 3)), Grid.Of(TimeOf(Packets - 100)));
        Assert.Equal((Packets, 99), (Read(0, Packets).Sum(bucket => bucket.Count), Read(0, Packets).Max(b => b.Max)));
        Assert.Equal(99, Assert.Single(Read(SpikeAt, SpikeAt)).Max);
        Assert.Equal([7, 8, 9], Read(Packets - 3, Packets).Select(bucket => bucket.Min.Value));

        DateTimeOffset TimeOf(int packet) => start.AddMilliseconds(150 * packet);

        List<HistoryBucket> Read(int first, int last) => FieldReader.Read(
            new("wide.at[0]") { From = TimeOf(first), To = TimeOf(last) },
            (cells.Read("wide", "at[0]", 0, Grid.End), 0, Grid.End));
    }

    [Theory]
    [InlineData(1)] // The finest level fills before the samples' share does.
    [InlineData(12)] // The samples' share fills first.
    public void Packets_of_different_widths_keep_their_own_values_in_a_full_memory(int burst)
    {
        const int Seconds = 6000;
        var packets = Builder("""
            packets.wide { id = 1, layout = ["u16[40] at", "bytes rest"] }
            packets.narrow { id = 2, layout = ["u16[3] at"] }
            """).Check().Packets;
        var (cells, start) = (new MemoryCells(), new VirtualClock().GetUtcNow());
        for (var second = 0; second < Seconds; second++)
        {
            foreach (var packet in packets.SelectMany(packet => Enumerable.Repeat(packet, burst)))
            {
                var payload = new byte[packet.Name == "wide" ? 250 : 6];
                BitConverter.TryWriteBytes(payload.AsSpan(4), (ushort)(second + BaseOf(packet.Name)));
                var time = Grid.Of(start.AddSeconds(second));
                cells.Add(new PacketReceived("radio", 1u, payload) { Definition = packet }, time, followsGap: false);
            }
        }

        foreach (var name in (string[])["wide", "narrow"])
        {
            var store = cells.Read(name, "at[2]", 0, Grid.End);
            var finest = store.Read(0, 0, Grid.End).ToList();
            Assert.InRange(finest.Count, 1000, Seconds / 2);
            Assert.All(finest, piece => Assert.Equal(piece.First >= cells.ExactFrom(name), piece.Origin is not null));
            Assert.Equal(burst > 1, finest[0].Origin is null);
            Assert.All(Enumerable.Range(0, Grid.Levels).SelectMany(level => store.Read(level, 0, Grid.End)), piece =>
                Assert.Equal((ValueAt(piece.First), ValueAt(piece.Last)), (piece.Values.Min, piece.Values.Max)));
            Assert.Equal(Seconds * burst, store.Read(Grid.Levels - 1, 0, Grid.End).Sum(piece => piece.Packets));

            double ValueAt(long time) => (Grid.TimeOf(time) - start).TotalSeconds + BaseOf(name);
        }

        static int BaseOf(string packet) => packet == "wide" ? 0 : 10_000;
    }

    [Fact]
    public async Task A_pulled_cable_a_silence_and_a_restart_are_gaps()
    {
        DateTimeOffset end;
        await using (var live = await StartAsync(new(_folder.Path)))
        {
            await live.EmitAsync(1, milliseconds: 1000);
            await live.EmitAsync(2);
            live.Radio.Unplug();
            await live.SettleAsync();
            live.Radio.PlugIn();
            await live.Clock.AdvanceAsync(TimeSpan.FromSeconds(1));
            await live.EmitAsync(3, milliseconds: 60_000);
            await live.EmitAsync(4);
            end = live.Clock.GetUtcNow();
        }

        await using var again = await RestartAsync(Count);
        again.Clock.SetUtcNow(end);
        await again.EmitAsync(5);
        await again.EmitAsync(6);

        var answer = await again.Station.GetHistory().ReadAsync(new("count.value"));
        Assert.Equal([1, 2, null, 3, null, 4, null, 5, 6], answer.Buckets.Select(bucket => bucket.Max));
    }

    [Fact]
    public async Task The_logbook_and_the_latest_packet_outlast_a_restart_and_an_abort_is_one_entry()
    {
        Logbook before;
        await using (var live = await RestartAsync(WithAbort))
        {
            await live.EmitAsync([.. "booting\n"u8, .. new Reading(1).ToFrame()]);
            await live.Station.SubmitAsync("""{"command": "set", "values": {"level": 3}}"""u8, "bench");
            var abort = live.Station.CommandAsync(new CommandRequest("abort"));
            await live.Clock.AdvanceAsync(TimeSpan.FromMilliseconds(1050));
            await live.EmitAsync(5);
            await abort;
            await live.Station.MarkAsync("Safe");
            await live.SettleAsync();
            before = await live.Station.GetHistory().ReadLogAsync(new());
        }

        await using var again = await RestartAsync(Count);
        var history = again.Station.GetHistory();
        var after = await history.ReadLogAsync(new() { Types = ["command", "mark", "text"] });

        Assert.Equal(
            ["open", "text", "queued", "sent", "queued", "sent", "verified", "mark"],
            before.Entries.Select(entry => Member(entry.Json, "state") ?? entry.Type));
        Assert.Equal([10], before.Entries.Select(entry => entry.Repeats).Where(repeats => repeats > 0));
        Assert.Equal("bench", Member(after.Entries[2].Json, "by"));
        Assert.Equal("""{"level":3}""", Member(after.Entries[2].Json, "values"));
        Assert.Equal(before.Entries.Skip(1).Select(entry => entry with { Request = null }), after.Entries);
        Assert.Equal("mark", Assert.Single((await history.ReadLogAsync(new() { Limit = 1 })).Entries).Type);
        Assert.Equal("""{"value":5}""", Member(await history.FindLatestAsync("count"), "fields"));
    }

    [Fact]
    public async Task What_memory_has_let_go_comes_from_the_cache_and_nothing_comes_twice()
    {
        const int Reads = 160, InARead = 250;
        var live = await RestartAsync("""packets.big { id = 1, layout = ["i32 n", "bytes rest"] }""");
        await using (live)
        {
            for (var read = 0; read < Reads; read++)
            {
                await live.EmitAsync([.. Enumerable.Range(read * InARead, InARead).SelectMany(Frame)], 70);
            }

            var history = live.Station.GetHistory();
            var whole = await history.ReadAsync(new("big.n"));
            Assert.Equal(Reads * InARead, whole.Buckets.Sum(bucket => bucket.Count));

            // The first read's samples are no longer in memory.
            var first = new HistoryQuery("big.n") { To = whole.Buckets[0].Time };
            using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(60));
            while ((await history.ReadAsync(first)).Buckets.Count != InARead)
            {
                await Task.Delay(50, patience.Token);
            }

            Assert.Equal(Reads * InARead, (await history.ReadAsync(new("big.n"))).Buckets.Sum(bucket => bucket.Count));
        }

        static byte[] Frame(int n) => FrameEncoder.Encode(1, [.. BitConverter.GetBytes(n), .. new byte[240]]);
    }

    [Fact]
    public async Task The_first_format_has_a_history_and_its_folder_is_left_alone()
    {
        var events = TestData.JsonLines("recording-v1/launch.jsonl").ToList();
        var recording = StationRecording.Open(TestData.PathOf("recording-v1/launch.mcap"));
        await using var history = RecordedHistory.Open(recording);
        await history.WaitUntilIndexedAsync();

        Assert.Equal(
            events.Where(e => Member(e.GetRawText(), "name") == "flight")
                .Select(e => e.GetProperty("fields").GetProperty("altitude").GetDouble()),
            (await history.ReadAsync(new("flight.altitude"))).Buckets.Select(bucket => bucket.Min).OfType<double>());
        Assert.Equal(
            events.Select(e => e.GetRawText()).Where(json => Member(json, "type") is "alarm" or "command" or "text"),
            (await history.ReadLogAsync(new() { Types = ["alarm", "command", "text"] })).Entries.Select(e => e.Json));
        Assert.Empty(Directory.GetFiles(TestData.PathOf("recording-v1"), "history*"));
    }

    [Fact]
    public void A_flood_of_text_is_limited_and_hides_no_mark()
    {
        var (filter, log) = (new LogFilter(), new MemoryLog());
        StationEvent[] events = [new MarkPlaced("T-0"), .. Enumerable.Repeat(new TextReceived("radio", "noise"), 5000)];

        var admitted = events.Select(filter.Admit).OfType<LogEntry>().ToList();
        admitted.ForEach(log.Add);

        Assert.Equal(1 + LogFilter.MostInAMinute, admitted.Count);
        Assert.Equal(1 + MemoryLog.LaneEntries, log.Read(["mark", "text"], 0, Grid.End, LogQuery.MaxLimit).Count);
    }

    private static string Member(string json, string key) =>
        JsonElement.Parse(json).TryGetProperty(key, out var value) ? $"{value}" : null;

    private async Task<LiveRun> RestartAsync(string settings)
    {
        var live = await StartAsync(new(_folder.Path), settings, builder => builder.WithHistory());
        await live.Station.FindPart<HistoryPart>().Recorded.WaitUntilIndexedAsync();
        return live;
    }
}
