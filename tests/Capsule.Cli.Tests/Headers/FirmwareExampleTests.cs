using Capsule.Headers;
using Capsule.Protocol;

namespace Capsule.Cli.Tests.Headers;

public sealed class FirmwareExampleTests
{
    private static readonly string Example = Path.Combine(AppContext.BaseDirectory, "Firmware");
    private static readonly string Settings = Path.Combine(Example, "HOCON.conf");

    [FactWith("g++")]
    public async Task The_sketch_obeys_an_order_behind_a_cut_frame_and_its_station_reads_the_reports()
    {
        using var folder = new TempFolder();
        var header = new HeaderReader().Read(new([Path.Combine(Example, "packets.h")]) { Target = "avr" });
        var writer = new PayloadWriter(PayloadCodec.Create(header.GetStruct("order_t")), header.Constants);
        var order = FrameEncoder.Encode(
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
            folder, source, "-Wall", "-Werror", $"-I{Example}", $"-I{TestData.PathOf("arduino")}");

        var result = await ToolProcess.RunAsync(new ToolStart("decode", "-", "-c", Settings, "--json"), sent);

        Assert.Equal(
            ["""{"seq":1,"pressure":40,"valve":"CLOSED"}""", """{"seq":2,"pressure":62.5,"valve":"OPEN"}"""],
            result.Events("packet").Select(packet => packet.GetProperty("fields").GetRawText()));
        Assert.Equal("Valve board ready", Assert.Single(result.Events("text")).Text("text"));
        Assert.Equal("warn", Assert.Single(result.Events("alarm")).Text("state"));
    }

    [Fact]
    public async Task The_sketch_itself_reads_as_a_header() => Assert.Contains(
        "tank_t: 4 bytes", (await ToolProcess.RunAsync("layout", Path.Combine(Example, "Firmware.ino"), "--target", "avr")).Lines);
}
