using Capsule.Protocol;

namespace Capsule.Actors.Cluster.Tests.Sessions;

public class FramingTests
{
    [Fact]
    public async Task Wide_ids_and_long_payloads_cross_both_ways()
    {
        var framing = Framings.Create(new(FramingType.Hdlc) { Header = ["u32 id"], MaxPayload = 65536 });
        await using var bench = new Bench();
        var control = await bench.AddAsync("control", """packets.fix { id = 0x10107, layout = ["u8[300] data"] }""");
        var pad = await bench.AddAsync("pad", radio: new() { Framing = framing });
        var (longest, written) = (new byte[65536], new List<byte>());
        new Random(1).NextBytes(longest);
        pad.Radio.Written += written.AddRange;

        pad.Radio.EmitBytes([.. framing.Encode(0x10107, new byte[300]), .. framing.Encode(9, longest)]);
        var send = control.Station.SendAsync("pad/radio", 0x20001, longest);
        await bench.RunAsync(100);

        Assert.Equal(["fix", null], control.All<PacketReceived>().Select(packet => packet.Name));
        Assert.Equal(longest, control.All<PacketReceived>()[1].Payload.ToArray());
        Assert.True((await send.Soon()).IsSent);
        Assert.Equal(framing.Encode(0x20001, longest), written);
    }

    [Fact]
    public async Task A_guest_reads_sound_lines_by_its_own_definitions_and_takes_no_values_from_others()
    {
        var nmea = Framings.Named("nmea");
        await using var bench = new Bench();
        var control = await bench.AddAsync("control", """
            packets.fix { codec = csv, prefix = "$GPGGA,", layout = ["f64 utc"] }
            commands.ask { ports = ["pad/radio"], text = "$FIX", reply = fix }
            """);
        var pad = await bench.AddAsync("pad", radio: new() { Framing = nmea });
        pad.Radio.Written += _ => pad.Radio.EmitBytes([.. "$GPGGA,666\n"u8, .. nmea.Encode(0, "$GPGGA,1.5"u8)]);

        var asked = control.Station.CommandAsync("ask");
        await bench.RunAsync(100);

        Assert.Equal("1.5", (await asked.Soon()).Reply["utc"]);
        Assert.Equal("$GPGGA,666", Assert.Single(control.All<TextReceived>()).Text);
        await Assert.ThrowsAsync<IOException>(() => control.Station.QueryAsync("pad/radio", "?").Soon());
    }
}
