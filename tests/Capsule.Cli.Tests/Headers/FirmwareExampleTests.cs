using Capsule.Headers;
using Capsule.Protocol;

namespace Capsule.Cli.Tests.Headers;

public sealed class FirmwareExampleTests
{
    private static readonly string Example = Path.Combine(AppContext.BaseDirectory, "Firmware");

    [FactWith("g++")]
    public Task The_sketch_obeys_an_order_behind_a_cut_frame_and_its_station_reads_the_reports() =>
        CheckAsync("HOCON.conf", Framings.Capsule, "-UFRAMES_WITH_CRC");

    [FactWith("g++")]
    public Task It_does_the_same_with_a_crc() => CheckAsync(
        "crc.conf", Framings.Marked([0xFF, 0xFA], Checksum.Crc16Modbus, "u8 id", "u8 length"), "-DFRAMES_WITH_CRC");

    [Fact]
    public async Task The_sketch_itself_reads_as_a_header() => Assert.Contains(
        "tank_t: 4 bytes",
        (await ToolProcess.RunAsync("layout", Path.Combine(Example, "Firmware.ino"), "--target", "avr")).Lines);

    private static async Task CheckAsync(string settings, IFraming framing, string define)
    {
        using var folder = new TempFolder();
        var header = new HeaderReader().Read(new([Path.Combine(Example, "packets.h")]) { Target = "avr" });
        var writer = new PayloadWriter(PayloadCodec.Create(header.GetStruct("order_t")), header.Constants);
        var order = framing.Encode(
            (byte)header.Constants.Get("ID_ORDER").Integer, writer.Write([new("valve", "OPEN")]));
        var source = $$"""
            #include "Firmware.ino"
            int main() {
                setup();
                now_ms = 100, analog_level = 320, loop();
                Serial.input = { {{string.Join(", ", [.. order[..4], .. order])}} };
                now_ms = 200, analog_level = 500, loop();
            }
            """;
        var sent = await Gxx.RunAsync(
            folder, source, "-Wall", "-Werror", define, $"-I{Example}", $"-I{TestData.PathOf("arduino")}");

        var decode = new ToolStart("decode", "-", "-c", Path.Combine(Example, settings), "--json");
        var result = await ToolProcess.RunAsync(decode, sent);

        Assert.Equal(
            ["""{"seq":1,"pressure":40,"valve":"CLOSED"}""", """{"seq":2,"pressure":62.5,"valve":"OPEN"}"""],
            result.Events("packet").Select(packet => packet.GetProperty("fields").GetRawText()));
        Assert.Equal("Valve board ready", Assert.Single(result.Events("text")).Text("text"));
        Assert.Equal("warn", Assert.Single(result.Events("alarm")).Text("state"));
    }
}
