using System.Text;
using Capsule.Actors.Json;
using Capsule.Actors.Requests;
using Capsule.Actors.Transports;
using Capsule.Protocol;

namespace Capsule.Actors.Tests.Ports;

public class LineTests
{
    private const string CanSat = """
        ports.cansat { serial = /dev/cansat, framing = lines }
        ports.radio { serial = /dev/radio }
        packets.air { codec = csv, prefix = "AIR,", layout = ["u32 ms", "f32 celsius"] }
        packets.zero { id = 0, layout = ["u8 value"] }
        """;

    [Fact]
    public async Task A_line_is_a_packet_a_mismatch_or_text_and_binary_packets_keep_to_binary_ports()
    {
        await using var test = await TestStation.StartAsync(StationWith(CanSat));

        await test["cansat"].InjectBytesAsync("AIR,1200,21.5\r\nAIR,x\n7\n"u8);
        await test["radio"].InjectAsync(0, [7]);

        Assert.Equal(["air", "zero"], test.All<PacketReceived>().Select(packet => packet.Name));
        Assert.Contains("""{"ms":1200,"celsius":21.5}""", EventJson.ToText(test.All<PacketReceived>()[0]));
        Assert.Equal("7", Assert.Single(test.All<TextReceived>()).Text);
        Assert.True(test["cansat"].Stats is { FramesIn: 1, Mismatches: 1, FrameBytes: 23, NoiseBytes: 0 });
    }

    [Theory]
    [InlineData(0, "7,8,9")]
    [InlineData(100, "3.4,5,6 7,8,9")]
    public async Task The_first_line_of_a_wire_counts_only_after_a_silence(int silence, string expected)
    {
        var (device, clock, lines) = (new MemoryDevice(), new VirtualClock(), new List<string>());
        await using var station = await new StationBuilder().WithClock(clock)
            .AddPort("wire", new Wire(device), new() { Framing = Framings.Lines() })
            .AddHandler<TextReceived>("lines", line => lines.Add(line.Text)).StartAsync();

        await station.Consumers.SettleAsync();
        await clock.AdvanceAsync(Ms(silence));
        device.EmitBytes("3.4,5,6\n7,8,9\n"u8);
        await station.Consumers.SettleAsync();

        Assert.Equal(expected, string.Join(' ', lines));
    }

    [Theory]
    [InlineData("""{"port": "cansat", "text": "LED 1"}""", "\"sent\"", "LED 1")]
    [InlineData("""{"port": "cansat", "text": "LED 1\nFIRE"}""", "line end", "")]
    [InlineData("""{"port": "cansat", "text": "LED 1", "id": 0}""", "one or the other", "")]
    [InlineData("""{"port": "radio", "text": "LED 1"}""", "framing = lines", "")]
    public async Task Raw_text_reaches_only_a_lines_port_and_only_as_one_line(string json, string answer, string line)
    {
        await using var test = await TestStation.StartAsync(StationWith(CanSat));

        var outcome = await JsonRequest.Parse(Encoding.UTF8.GetBytes(json))
            .SubmitAsync(test.Station, new RequestSource("test", test.Clock.GetTimestamp()));

        Assert.Contains(answer, EventJson.ToText(outcome));
        Assert.Equal(line, string.Concat(test.All<FrameWritten>().Select(frame => frame.Text ?? "a frame")));
    }

    [Fact]
    public async Task Lines_are_merged_and_routed_whether_or_not_they_are_packets()
    {
        await using var test = await TestStation.StartAsync(StationWith("""
            ports { a { serial = /a, framing = nmea }, b { serial = /b, framing = lines } }
            ports.gui { serial = /gui, framing = lines }
            merge.both.ports = [a, b]
            packets.fix { codec = csv, prefix = "$G?GGA,", layout = ["f64 utc"], ports = [both] }
            routes = [{ from = a, to = [gui] }]
            """));

        await test["a"].InjectLineAsync("$GPGGA,1.5");
        await test["b"].InjectLineAsync("$GPGGA,1.5");
        await test["a"].InjectLineAsync("$GPGSV,2");
        await test["a"].InjectBytesAsync("$GPGGA,9 has no checksum\n"u8);

        Assert.Equal("both", Assert.Single(test.All<PacketReceived>(), packet => packet.Name == "fix").Port);
        Assert.Equal(["$GPGGA,1.5", "$GPGSV,2"], test.All<FrameWritten>().Select(frame => frame.Text));
    }

    /// <summary>A device that says nothing of where its stream starts, like a serial line.</summary>
    private sealed class Wire(MemoryDevice device) : ITransportFactory, IBuiltInTransport
    {
        private ITransport _inner;

        public string Description => "a wire";

        public ITransport Create(TransportContext context)
        {
            _inner = device.Create(context);
            return this;
        }

        public ValueTask OpenAsync(CancellationToken cancellationToken) => _inner.OpenAsync(cancellationToken);

        public ValueTask<TransportRead> ReadAsync(Memory<byte> buffer) => _inner.ReadAsync(buffer);

        public ValueTask WriteAsync(ReadOnlyMemory<byte> frame) => _inner.WriteAsync(frame);

        public ValueTask DisposeAsync() => _inner.DisposeAsync();
    }
}
