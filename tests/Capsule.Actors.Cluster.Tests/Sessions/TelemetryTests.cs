using Capsule.Actors.Cluster.Sessions;
using Capsule.Actors.Cluster.Wire;
using Capsule.Protocol;

namespace Capsule.Actors.Cluster.Tests.Sessions;

public sealed class TelemetryTests
{
    private const string Level = """packets.level { id = 1, layout = ["u8 value"] }""";

    [Fact]
    public async Task Frames_and_text_cross_in_order_and_are_read_with_the_guests_definitions()
    {
        await using var bench = new Bench();
        var control = await bench.AddAsync("control", Level);
        var pad = await bench.AddAsync("pad", radio: new() { Preamble = new(0xAB, 0x21) });

        pad.Emit(1, 7);
        pad.Radio.EmitBytes("hello\r\n"u8);
        pad.Emit(2);
        pad.Emit(1, 8, 9);
        await bench.SettleAsync();

        Assert.Collection(
            control.All<PortEvent>(),
            e => Assert.Equal(("pad/radio", PortState.Open), (e.Port, ((PortStateChanged)e).State)),
            e => Assert.Equal(("level", 7), (((PacketReceived)e).Name, ((PacketReceived)e).Payload.Span[0])),
            e => Assert.Equal("hello", ((TextReceived)e).Text),
            e => Assert.Equal(2, ((PacketReceived)e).Id),
            e => Assert.IsType<PacketMismatched>(e));
        Assert.InRange(control.Clock.GetUtcNow() - control.All<PacketReceived>()[0].Time,
            TimeSpan.Zero, TimeSpan.FromMilliseconds(1));
    }

    [Fact]
    public async Task A_frame_inside_a_mismatch_arrives_once()
    {
        await using var bench = new Bench();
        var control = await bench.AddAsync("control", Level);
        var pad = await bench.AddAsync("pad", Level, radio: new());

        pad.Emit(1, FrameEncoder.Encode(1, [5]));
        pad.Emit(1, 5);
        await bench.RunAsync(200);

        Assert.Equal((1, 2), (pad.All<PacketMismatched>().Count, pad.All<PacketReceived>().Count));
        Assert.Equal((1, 2), (control.All<PacketMismatched>().Count, control.All<PacketReceived>().Count));
        Assert.Empty(control.All<ErrorReported>());
    }

    [Fact]
    public async Task Only_wanted_and_named_ports_cross_and_none_is_passed_on()
    {
        await using var bench = new Bench();
        var control = await bench.AddAsync(
            "control",
            """cluster.want = ["pad/*"], commands.go { ports = [mast/radio], id = 1, layout = [] }""", radio: new());
        await bench.AddAsync("pad", radio: new());
        await bench.AddAsync("mast", radio: new());
        var van = await bench.AddAsync("van", "cluster.want = []", radio: new());

        Assert.Equal(["mast/radio", "pad/radio", "radio"], control.Station.Stats.Ports.Keys.Order());
        Assert.Equal(["radio"], van.Station.Stats.Ports.Keys);
    }

    [Fact]
    public async Task Merges_and_routes_take_remote_ports()
    {
        await using var bench = new Bench();
        var control = await bench.AddAsync(
            "control",
            "merge.down { ports = [radio, mast/radio] }, routes = [{ from = down, to = [pad/radio] }]",
            radio: new());
        var (mast, pad) = (await bench.AddAsync("mast", radio: new()), await bench.AddAsync("pad", radio: new()));

        mast.Emit(3, 1);
        control.Emit(3, 1);
        await bench.SettleAsync();
        mast.Emit(4, 1);
        await bench.SettleAsync();

        Assert.Equal([3, 4], pad.Written);
        Assert.Equal(2, control.Station.Stats.Ports["pad/radio"].FramesOut);
    }

    [Fact]
    public async Task A_guest_that_lags_loses_the_oldest_frames_and_both_ends_count_the_same()
    {
        const int Count = 8000;
        await using var bench = new Bench();
        var (control, pad) = (await bench.AddAsync("control"), await bench.AddAsync("pad", radio: new()));
        var other = await bench.AddAsync("other");

        bench.Hold(control, pad);
        for (var i = 0; i < Count; i++)
        {
            pad.Emit(1, [.. BitConverter.GetBytes(i), .. new byte[250]]);
            await (i % 500 == 499 ? bench.SettleAsync() : Task.CompletedTask);
        }

        Assert.InRange(
            bench[pad, control].Messages.OfType<Batch>().Sum(batch => batch.Cost()), 1, Batch.Window + Batch.MaxSize);
        bench.Hold(control, pad, held: false);
        await bench.RunAsync(500);

        var numbers = control.All<PacketReceived>().ConvertAll(packet => BitConverter.ToInt32(packet.Payload.Span));
        var lost = Count - numbers.Count;
        Assert.InRange(
            numbers.Count, BurstQueue.Capacity / (259 + 43), (BurstQueue.Capacity + (2 * Batch.Window)) / 259);
        Assert.Equal(numbers.Distinct().Order(), numbers);
        Assert.Equal(Count - 1, numbers[^1]);
        Assert.Equal(
            (lost, lost), (control.Station.Stats.Dropped["gap:pad/radio"], pad.Station.Stats.Dropped["node:control"]));
        Assert.Contains($"gap on port pad/radio: {lost} ", Assert.Single(control.All<ErrorReported>()).Reason);
        Assert.Equal((Count, Count), (pad.All<PacketReceived>().Count, other.All<PacketReceived>().Count));
    }

    [Fact]
    public async Task A_lost_message_restarts_the_session_and_its_frames_count_as_a_gap()
    {
        await using var bench = new Bench();
        var (control, pad) = (await bench.AddAsync("control"), await bench.AddAsync("pad", radio: new()));

        bench.Hold(control, pad);
        pad.Emit(1, 1);
        await bench.SettleAsync();
        bench[pad, control].Messages.Clear();
        bench.Hold(control, pad, held: false);
        await bench.RunAsync(1000);
        pad.Emit(1, 2);
        await bench.SettleAsync();

        Assert.Equal(
            [PortState.Open, PortState.Down, PortState.Open], control.All<PortStateChanged>().Select(e => e.State));
        Assert.Equal(2, Assert.Single(control.All<PacketReceived>()).Payload.Span[0]);
        Assert.Equal(1, control.Station.Stats.Dropped["gap:pad/radio"]);
    }

    [Fact]
    public async Task A_remote_port_follows_its_owners_port_and_gives_the_reason()
    {
        await using var bench = new Bench();
        var (control, pad) = (await bench.AddAsync("control"), await bench.AddAsync("pad", radio: new()));

        await Assert.ThrowsAsync<InvalidOperationException>(() => control.Station.PausePortAsync("pad/radio"));
        await pad.Station.PausePortAsync("radio");
        await bench.SettleAsync();
        Assert.Equal("at node pad, paused on request", control.All<PortStateChanged>()[^1].Reason);

        await pad.Station.ResumePortAsync("radio");
        await pad.Station.AddPortAsync("late", new Transports.MemoryDevice());
        await bench.SettleAsync();
        Assert.Equal((PortState.Open, PortState.Open), (control.StateOf("pad/radio"), control.StateOf("pad/late")));

        await pad.Station.RemovePortAsync("late");
        await bench.SettleAsync();
        Assert.Equal("at node pad, the port was removed", control.All<PortStateChanged>()[^1].Reason);
    }

    [Theory]
    [InlineData("""level { id = 1, layout = ["i8 value"] }""", true)]
    [InlineData("""level { id = 2, layout = ["u8 value"] }""", true)]
    [InlineData("""level { id = 1, layout = ["u8 value"], fields.value.scale = 2 }""", true)]
    [InlineData("""level { id = 1, layout = ["u8 value"], ports = [radio], stale-after = 1s }""", false)]
    [InlineData("""level { id = 1, layout = ["u8 value"], fields.value.warn = [0, 9] }""", false)]
    [InlineData("""other { id = 2, layout = ["u8 value"] }""", false)]
    public async Task Definitions_that_read_differently_are_reported(string theirs, bool differs)
    {
        await using var bench = new Bench();
        var control = await bench.AddAsync("control", Level);
        await bench.AddAsync("pad", $"packets.{theirs}", radio: new());

        Assert.Equal(differs ? 1 : 0, control.All<ErrorReported>()
            .Count(e => e.Reason.Contains("definitions of node pad differ")));
    }
}
