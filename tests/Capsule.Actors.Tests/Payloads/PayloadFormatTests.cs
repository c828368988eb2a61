using System.Threading.Channels;
using Capsule.Actors.Transports;
using Capsule.Protocol;

namespace Capsule.Actors.Tests.Payloads;

public sealed partial class PayloadFormatTests : IDisposable
{
    private const string Encoded = "5aa5b7ff35cee0cf965cbf562aff7e19b5753d03293a8d416c00";
    private const string Packed = "dada6b3ee07f751dd4a02a8d416c";
    private const string Ssh = "0000002a00000002416c";

    private readonly CancellationTokenSource _patience = new(TimeSpan.FromSeconds(30));
    private readonly Channel<byte[]> _written = Channel.CreateUnbounded<byte[]>();
    private readonly MemoryDevice _device = new();

    public PayloadFormatTests() => _device.Written += frame => _written.Writer.TryWrite(frame);

    public void Dispose() => _patience.Dispose();

    [Theory]
    [InlineData("codec = senax", Encoded)]
    [InlineData("codec = senax-pack, hash = 0xA0D41D757FE03E6B", Packed)]
    [InlineData("codec = rfc4251", Ssh)]
    public async Task A_codec_in_the_settings_reads_packets_and_writes_commands(string codec, string hex)
    {
        var shape = $"""id = 1, {codec}, layout = ["u32 id", "string name"]""";
        await using var station = await StartAsync(new StationBuilder().FromText($$"""
            capsule {
              packets.user { {{shape}} }
              commands.greet { ports = [radio], {{shape}}, values { id = 42, name = Al } }
            }
            """));

        var packet = await HearAsync<PacketReceived>(station, hex);
        var mismatch = await HearAsync<PacketMismatched>(station, hex[..^2]);

        Assert.Equal(
            [42L, "Al"], new[] { "id", "name" }.Select(f => packet.Definition.ReadField(packet.Payload.Span, f)));
        Assert.StartsWith("user: ", mismatch.Reason);
        Assert.Equal(CommandState.Sent, (await station.CommandAsync("greet")).State);
        Assert.Equal(Frame(hex), await _written.Reader.ReadAsync(_patience.Token));
    }

    [Fact]
    public Task A_senax_record_is_received_and_sent() => CrossesAsync(new EncodedUser(42, "Al"), Encoded);

    [Fact]
    public Task A_packed_record_is_received_and_sent() => CrossesAsync(new PackedUser(42, "Al"), Packed);

    [Fact]
    public Task An_rfc4251_record_is_received_and_sent() => CrossesAsync(new SshUser(42, "Al"), Ssh);

    [Fact]
    public async Task A_record_that_outgrows_a_frame_is_not_sent()
    {
        await using var station = await StartAsync(new());

        var error = await Assert.ThrowsAsync<ArgumentException>(() =>
            station.SendAsync("radio", new SshUser(1, new('x', 250))));

        Assert.Contains("takes 258 bytes", error.Message);
        Assert.Equal(0, station.Stats.Ports["radio"].BytesOut);
    }

    [Fact]
    public async Task A_tuple_of_handlers_is_one_handler_that_calls_each_in_order()
    {
        var calls = new List<string>();
        var (logger, guard, uplink) =
            (new Noting("logger", calls), new Noting("guard", calls), new Noting("uplink", calls));
        await using var station =
            await StartAsync(new StationBuilder().AddHandler("flight", (logger, guard, uplink).AsStationHandler()));

        await HearAsync<PacketReceived>(station, "01");
        await HearAsync<PacketReceived>(station, "02");
        await station.Consumers.SettleAsync();

        Assert.Equal(["logger 1", "guard 1", "uplink 1", "logger 2", "guard 2", "uplink 2"], calls);
        Assert.Equal("flight", Assert.Single(station.Plan.Handlers).Name);
    }

    private static byte[] Frame(string hex) => FrameEncoder.Encode(1, Convert.FromHexString(hex));

    private async Task CrossesAsync<T>(T value, string hex)
        where T : IPacket<T>
    {
        await using var station = await StartAsync(new StationBuilder().AddPacket<T>());

        Assert.Equal(value, (await HearAsync<PacketReceived<T>>(station, hex)).Packet);
        Assert.Contains(typeof(T).Name, (await HearAsync<PacketMismatched>(station, hex + "00")).Reason);
        Assert.True((await station.SendAsync("radio", value)).IsSent);
        Assert.Equal(Frame(hex), await _written.Reader.ReadAsync(_patience.Token));
    }

    private async Task<Station> StartAsync(StationBuilder builder)
    {
        var station = await builder.AddPort("radio", _device).StartAsync(_patience.Token);
        await station.WaitUntilOpenAsync("radio", _patience.Token);
        return station;
    }

    private async Task<TEvent> HearAsync<TEvent>(Station station, string hex)
    {
        using var traffic = station.Subscribe(new() { Where = e => e.IsTraffic });
        _device.EmitBytes(Frame(hex));
        return Assert.IsType<TEvent>(await traffic.Events.ReadAsync(_patience.Token));
    }

    [Senax(PacketId = 1)] private sealed partial record EncodedUser(uint Id, string Name);

    [Senax(PacketId = 1, Mode = SenaxMode.Pack, Name = "User")]
    private sealed partial record PackedUser(uint Id, string Name);

    [Rfc4251(PacketId = 1)] private sealed partial record SshUser(uint Id, string Name);

    private sealed class Noting(string name, List<string> calls) : IStationHandler
    {
        public void Handle(StationEvent e)
        {
            if (e is PacketReceived packet) calls.Add($"{name} {packet.Payload.Span[0]}");
        }
    }
}
