using System.Collections.Concurrent;
using System.Text.Json;
using Capsule.Actors.Json;
using Capsule.Actors.Offline;
using Capsule.Actors.Settings;
using Capsule.Protocol;
using static Capsule.Actors.Tests.Recording.LiveRun;

namespace Capsule.Actors.Tests.Stations;

/// <summary>What a feature in another package can do.</summary>
public sealed class ExtensionTests : StationTestKit
{
    private const string Settings = """
        ports.radio.serial = radio
        packets.tank { id = 1, layout = ["u8 bar"], fields.bar { scale = 2, unit = bar, warn = [0, 50] } }
        commands.fill { ports = [radio], id = 2, layout = ["u8 to"], fields.to.max = 9, requires = "tank.bar < 90" }
        """;

    private readonly Probe _probe = new();

    [Fact]
    public async Task A_tap_sees_bytes_and_events_in_order_and_one_that_throws_costs_no_frame()
    {
        var station = await StartStationAsync(Builder(Settings).AddFeature(_probe));
        await station["radio"].InjectAsync(1, [30]);
        await station.Station.SendAsync("radio", 3, default);
        await station.AdvanceAsync(Seconds(1));

        Assert.Equal(["port", "read radio 6", "packet", "alarm", "decoded", "wrote radio", "send"], _probe.Seen);

        _probe.Throws = true;
        await station["radio"].InjectAsync(1, [1]);
        await station["radio"].InjectAsync(1, [2]);

        Assert.Equal(3, station["radio"].Stats.FramesIn);
        Assert.Contains("the tap of feature probe threw", Assert.Single(station.All<ErrorReported>()).Reason);
    }

    [Fact]
    public async Task A_feature_that_falls_behind_is_told_how_many_events_it_lost()
    {
        using var mayGoOn = new ManualResetEventSlim();
        _probe.OnHandle = () => mayGoOn.Wait(Stuck);
        var device = new Actors.Transports.MemoryDevice();
        await using var station = await Builder().AddPort("radio", device).AddFeature(_probe).StartAsync();
        await station.WaitUntilOpenAsync("radio");

        device.EmitBytes([.. Enumerable.Repeat(FrameEncoder.Encode(1, [1]), 100).SelectMany(frame => frame)]);
        await UntilAsync(() => station.Stats.Ports["radio"].FramesIn == 100);
        mayGoOn.Set();
        await station.Consumers.SettleAsync();

        Assert.InRange(_probe.Lost, 90, 100);
        Assert.Equal((101, _probe.Lost), (_probe.Handled + _probe.Lost, station.Stats.Dropped["probe"]));
    }

    [Fact]
    public async Task Descriptions_status_and_JSON_requests_tell_of_fields_and_commands()
    {
        var station = await StartStationAsync(Builder(Settings).AddFeature(_probe));
        var (plan, refusal) = (_probe.Context.Plan, (await station.Station.GetStatusAsync()).Commands[0].Refusal);
        await station["radio"].InjectAsync(1, [10]);

        var field = plan.Packets.Single().FieldDescriptions.Single();
        Assert.Equal(("bar", "u8", ValueKind.Real, (0, 50)), (field.Path, field.WireType, field.Kind, field.Warn));
        Assert.Equal(9, plan.Commands.Single().Arguments.Single().Max);
        Assert.Contains("tank", refusal);
        Assert.Equal(20, station.All<PacketReceived>().Single().Detach().ReadNumber("bar"));
        Assert.Equal(RequestOutcome.Succeeded, await SubmitAsync("""{"command": "fill", "values": {"to": 9}}"""));
        Assert.Equal(RequestOutcome.Failed, await SubmitAsync("""{"command": "fill", "values": {"to": 10}}"""));
        Assert.Equal(RequestOutcome.Malformed, await SubmitAsync("""{"comand": "fill"}"""));

        async Task<RequestOutcome> SubmitAsync(string json) =>
            (await station.Station.SubmitAsync(System.Text.Encoding.UTF8.GetBytes(json), "test")).Outcome;
    }

    [Fact]
    public void An_event_of_a_feature_writes_its_own_JSON() => Assert.Equal(
        """{"type":"gust","time":"1970-01-01T00:00:00.000000Z","port":"mast","knots":31}""",
        EventJson.ToText(new Gust("mast", 31) { Time = DateTimeOffset.UnixEpoch }));

    [Fact]
    public async Task An_offline_station_decodes_any_input_by_stored_definitions()
    {
        var stored = PacketDefinition.FromJson(PacketDefinition.ToJson(Builder(Settings).Check().Packets));
        await using var station = await Builder().AsOffline(new(stored, [])).WithClock(new VirtualClock()).StartAsync();
        var frame = FrameEncoder.Encode(1, [7]);

        await station.PlayAsync([
            new ReadStep("log", frame.AsMemory(0, 3)), new GapStep(), new ReadStep("log", frame.AsMemory(3)),
            new ReadStep("log", frame) { Elapsed = Seconds(2) }, new InputStep { Elapsed = Seconds(5) },
        ]);

        var tank = station.StatusOf("tank");
        Assert.Equal((1, 14.0, Seconds(3)), (tank.Stats.Received, tank["bar"], tank.Age));
    }

    [Fact]
    public async Task Definitions_may_come_from_a_source_other_than_C()
    {
        using var folder = new TempFolder();
        var header = new FirmwareHeaderBuilder { BigEndian = true }.AddConstant("PROBE", 5)
            .AddEnum("Mode", "u8", ("IDLE", 0), ("HOT", 1)).AddStruct("Wind", "u16 speed")
            .AddStruct("Probe", "Mode mode", "Wind[2] wind");
        var station = await StartStationAsync(Builder($$"""
            header.files = ["{{folder.Write("probe.txt", "")}}"], ports.radio.serial = radio
            packets.probe { id = PROBE, struct = Probe }
            commands.cool { ports = [radio], id = 1, layout = [], requires = "probe.mode == HOT" }
            """).WithHeaders(new FixedHeader(header.Build())));

        await station["radio"].InjectAsync(5, [1, 0, 0, 1, 2]);

        var packet = station.All<PacketReceived>().Single();
        Assert.Equal(("HOT", 258L), (packet.ReadField("mode"), packet.ReadField("wind[1].speed")));
        Assert.True((await station.Station.CommandAsync("cool")).Succeeded);
        Assert.Contains("twice", Assert.Throws<DefinitionException>(() => header.AddStruct("Mode", "u8 x")).Message);
        Assert.Contains(
            "not fit", Assert.Throws<DefinitionException>(() => header.AddEnum("E", "u8", ("A", -1))).Message);
    }

    private sealed record FixedHeader(FirmwareHeader Header) : IHeaderReader
    {
        public FirmwareHeader Read(HeaderOptions options) => Header;
    }

    private sealed record Gust(string Port, int Knots) : PortEvent(Port), IJsonEvent
    {
        public string JsonType => "gust";

        public void WriteMembers(Utf8JsonWriter json) => json.WriteNumber("knots", Knots);
    }

    private sealed class Probe : IStationFeature, IStationPart, IStationHandler, IStationTap
    {
        public string Section => "probe";

        public SubscriptionOptions Events => new() { Capacity = 4 };

        public IStationContext Context { get; private set; }

        public ConcurrentQueue<string> Seen { get; } = [];

        public Action? OnHandle { get; set; }

        public bool Throws { get; set; }

        public long Handled { get; private set; }

        public long Lost { get; private set; }

        public IStationPart Configure(Setting? section, IStationPlan plan) => this;

        public Task StartAsync(IStationContext context, CancellationToken cancellationToken)
        {
            (Context = context).AddTap(this);
            return Task.CompletedTask;
        }

        public void Handle(StationEvent e)
        {
            OnHandle?.Invoke();
            Handled++;
        }

        public void OnEventsDropped(long count) => Lost += count;

        public void OnRead(in PortBytes read) => Note($"read {read.Port.Name} {read.Bytes.Length}");

        public void OnDecoded() => Note("decoded");

        public void OnWritten(in PortBytes written) => Note($"wrote {written.Port.Name}");

        public void OnEvent(StationEvent e) => Note(EventJson.TypeOf(e));

        private void Note(string what) => Seen.Enqueue(Throws ? throw new InvalidOperationException("a bug") : what);
    }
}
