using Capsule.Actors.Json;
using Capsule.Actors.Recording;
using Capsule.Actors.Recording.Format;
using Capsule.Actors.Tests.Recording;
using Capsule.Actors.Transports;
using Capsule.Protocol;

namespace Capsule.Actors.Tests.Ports;

public sealed class FramingTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public static TheoryData<string> Binary { get; } =
    [
        "capsule", "ubx", "ccsds", "xbee", "kiss",
        """{ type = cobs, header = ["u8 id"], checksum = "crc-16/modbus" }""",
        """{ type = hdlc, header = ["u32 id"], checksum { width = 16, poly = 0x1021, init = 0xFFFF } }""",
        """{ type = marked, marker = [0xAA, 0x55], header = ["u8 id"], trailer = [0x0D] }""",
    ];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Binary))]
    public async Task Routes_faults_simulation_commands_and_a_reload_work_in_each_framing(string framing)
    {
        string Settings(string more) => _folder.Write("station.conf", $$"""
            capsule.ports.radio { serial = /dev/radio, framing = {{framing}} }
            capsule.packets.count { id = 7, layout = ["i32 value"] }
            capsule.commands.set { ports = [radio], id = 7, layout = ["i32 value"], values.value = 41 }
            capsule.commands.set { reply = count, idempotent = true, retries = 1 }
            {{more}}
            """);
        var builder = new StationBuilder().FromFile(Settings(""));
        var options = builder.Plan().Map.Ports[0].Options;
        using var device = new SimulatedDevice { Framing = options.Framing };
        device.On<Reading>(order => device.Emit(new Reading(order.Value + 1)));
        await using var test = await TestStation.StartAsync(builder.AddPort("sim", device, options)
            .AddRoute("radio", ["sim"]).AddRoute("sim", ["radio"]));

        // Two orders are routed to the device. The first is lost, and the answer to the second comes back.
        test["sim"].Faults.Options = new()
        {
            Direction = FaultDirection.Out,
            Aimed = [new(FrameFault.DropFrame) { FrameId = 7 }],
        };
        await test["radio"].InjectAsync(new Reading(1));
        await test["radio"].InjectAsync(new Reading(2));
        Assert.Equal(3, (await test["radio"].ExpectWrittenAsync<Reading>()).Value);

        await test.RequestAsync("set");
        await test["radio"].ExpectWrittenAsync(new Reading(41));
        await test["radio"].ExpectWrittenAsync(new Reading(41));
        await test["radio"].InjectAsync(new Reading(5));
        Assert.Equal("5", (await test.ExpectCommandAsync("set", CommandState.Verified)).Reply["value"]);

        var frame = options.Framing.Encode(8, [1, 2]);
        await test["radio"].InjectBytesAsync(frame.AsSpan(0, 2));
        Settings("""capsule.packets.pair { id = 8, layout = ["u8 a", "u8 b"] }""");
        await test.Station.ReloadAsync();
        await test["radio"].InjectBytesAsync(frame.AsSpan(2));
        await test.ExpectEventAsync<PacketReceived>(packet => packet is { Name: "pair", Port: "radio" });
        Assert.Equal(0, test["radio"].Stats.NoiseBytes);
    }

    [Fact]
    public async Task A_wide_id_and_a_long_payload_pass_and_a_route_drops_what_its_target_cannot_carry()
    {
        await using var test = await TestStation.StartAsync(StationWith("""
            ports { gps { serial = /gps, framing = ubx }, radio { serial = /radio } }
            ports.log { serial = /log, framing { type = slip, header = ["u16 id"] } }
            packets.raw { id = 0x0215, layout = ["u8[3000] data", "u8 last"] }
            routes = [{ from = gps, to = [radio, log], ids = [0x0215, 0x15] }]
            """));
        byte[] payload = [.. new byte[3000], 9];

        await test["gps"].InjectAsync(0x0215, payload);
        await test["gps"].InjectAsync(0x0115, [1]);
        await test["gps"].InjectAsync(0x15, [2]);

        var packet = test.All<PacketReceived>()[0];
        Assert.True(packet is { FrameId: 0x0215, Id: 255 });
        Assert.Equal(9L, packet.Definition.ReadField(packet.Payload.Span, "last"));
        Assert.Contains("\"id\":533,", EventJson.ToText(packet));
        await test["log"].ExpectWrittenAsync(0x0215, payload);
        await test["log"].ExpectWrittenAsync(0x15, [2]);
        await test["radio"].ExpectWrittenAsync(0x15, [2]);
        Assert.Equal(1, test.Station.Stats.Dropped["route:radio"]);
        Assert.Equal(SendState.Refused, (await test.Station.SendAsync("radio", 0x0215, new byte[1])).State);
    }

    [Theory]
    [InlineData("ports.x { serial = /x, framing = cob }", "cobs")]
    [InlineData("ports.x { serial = /x, framing { type = cobs, marker = [1] } }", "no 'marker'")]
    [InlineData("ports.x { serial = /x, framing = ubx, preamble = [1, 2] }", "does not apply")]
    [InlineData("packets.p { id = 0x107, layout = [], ports = [radio] }", "0 to 255")]
    [InlineData("packets.p { codec = csv, layout = [\"u8 a\"], ports = [radio] }", "framing = lines")]
    [InlineData("commands.c { ports = [radio], text = GO }", "framing = lines")]
    [InlineData("commands.c { ports = [supply], id = 0, layout = [] }", "carries lines")]
    [InlineData("commands.c { ports = [supply], text = GO, every = 1s, hazardous = true }", "remove every")]
    [InlineData("commands.c { ports = [supply], text = \"V {v}\", layout = [\"u8 v\"], every = 1s }", "no arguments")]
    [InlineData("commands.c { ports = [supply], text = GO, reply = volt }", "no packet 'volt'")]
    [InlineData("merge.both.ports = [radio, supply]", "both as lines")]
    public void Settings_that_cannot_work_are_refused(string settings, string expected)
    {
        var builder = StationWith("ports { radio.serial = /r, supply { serial = /s, framing = lines } }\n" + settings);

        Assert.Contains(expected, Assert.Throws<SettingsException>(builder.Plan).Message);
    }

    [Fact]
    public async Task A_replay_reads_framings_first_lines_and_bare_replies_as_the_live_run_did()
    {
        var (supply, gps) = (new MemoryDevice(), new MemoryDevice());
        var live = await LiveRun.StartAsync(
            new(_folder.Path),
            """
            packets.volts { codec = csv, layout = ["f64 v"] }
            packets.amps { codec = csv, layout = ["f64 i"] }
            packets.fix { id = 0x0107, layout = ["u8[300] data"] }
            commands.volts { ports = [supply], text = "V?", reply = volts, every = 1s }
            commands.amps { ports = [supply], text = "I?", reply = amps }
            """,
            builder => builder.AddPort("supply", supply, new() { Framing = Framings.Lines() })
                .AddPort("gps", gps, new() { Framing = Framings.Named("ubx") }));
        await using (live)
        {
            await live.Clock.AdvanceAsync(Ms(10));
            var amps = live.Station.CommandAsync("amps");
            foreach (var line in new byte[][] { [.. "12\n"u8], [.. "I?\n0.5\n"u8], [.. "7\n"u8] })
            {
                supply.EmitBytes(line);
                await live.Clock.AdvanceAsync(Ms(10));
            }

            gps.EmitBytes(Framings.Named("ubx").Encode(0x0107, new byte[300]));
            Assert.Equal("0.5", (await amps).Reply["i"]);
        }

        Assert.Equal(["volts", "amps", "fix"], live.Events.OfType<PacketReceived>().Select(packet => packet.Name));
        Assert.Equal(LiveRun.AsJson(live.Events), LiveRun.AsJson(await LiveRun.ReplayAsync(_folder.Path)));
    }

    [Theory]
    [InlineData("capsule", "1")]
    [InlineData("cobs", "2")]
    public void A_reader_of_the_first_format_is_kept_from_other_framings(string framing, string version)
    {
        var port = RecordedPort.Of("radio", new() { Framing = Framings.Named(framing) });

        Assert.Equal(version, new RecordedChannel(ChannelKind.In, port).ToMcap().Metadata["capsule_format"]);
    }
}
