using System.Text;
using Capsule.Protocol;

namespace Capsule.Cli.Tests;

public sealed class SniffTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_file_for_a_capture_decodes_it()
    {
        var (framing, random) = (Framings.Marked([0xAA, 0x55], Checksum.Crc32, "u8 id", "u16 length"), new Random(1));
        var frames = Enumerable.Range(0, 60).SelectMany(i =>
            framing.Encode((uint)(1 + (i % 2)), [.. new byte[8 + (i % 2 * 292)].Select(_ => (byte)random.Next(256))]));
        var capture = _folder.Write("capture.bin", [.. frames.Skip(3)]);

        var sniffed = await ToolProcess.RunAsync("sniff", capture);
        var settings = _folder.Write("sniffed.conf", sniffed.Output);
        var decoded = await ToolProcess.RunAsync("decode", capture, "-c", settings, "--json");

        Assert.Contains("crc-32", sniffed.Errors);
        Assert.Equal(59, decoded.Events("packet").Count(packet => packet.Text("name") is not null));
    }

    [Fact]
    public async Task Random_bytes_give_nothing()
    {
        var noise = new byte[900];
        new Random(1).NextBytes(noise);

        var result = await ToolProcess.RunAsync(new ToolStart("sniff", "-"), noise);

        Assert.Equal((1, ""), (result.Status, result.Output));
    }

    [Fact]
    public async Task A_device_that_prints_csv_is_only_listened_to()
    {
        using var device = new PluggableDevice();
        using var tool = new ToolProcess("sniff", device.Path, "--for", "500ms");
        var exit = tool.ExitAsync();
        await tool.ErrorLineAsync("Listening");
        for (var i = 0; await Task.WhenAny(exit, Task.Delay(10)) != exit; i++)
        {
            await device.WriteAsync(Encoding.ASCII.GetBytes($"ms:{i},celsius:{i}.5\nms:{i},celsius:-{i}.5\n"));
        }

        Assert.Contains("""layout = ["i32 ms", "f64 celsius"]""", (await exit).Output);
        Assert.Contains("baud = 115200", (await exit).Output);
        Assert.Empty(device.ReadAvailable());
    }

    [Fact]
    public async Task A_long_struct_of_a_header_needs_a_port_that_carries_it()
    {
        _folder.Write("long.h", "#include <stdint.h>\nstruct image_t { uint8_t pixels[300]; };");
        var settings = _folder.Write("long.conf", """
            capsule { header.files = [long.h], packets.image { id = 1, struct = image_t } }
            capsule.ports.camera { serial = /dev/camera, framing = ${?FRAMING} }
            """);

        var capsule = await ToolProcess.RunAsync("check", "-c", settings);
        var kiss = await ToolProcess.RunAsync(
            new ToolStart("check", "-c", settings) { Environment = { ["FRAMING"] = "kiss" } });

        Assert.Contains("at most 255", capsule.Errors);
        Assert.Contains("packet   image: id 0x01, 300 bytes", kiss.Lines);
    }

    [Fact]
    public async Task What_encode_prints_decode_reads()
    {
        var encoded = await ToolProcess.RunAsync("encode", "--framing", "ubx", "--id", "0x0a04");
        var decode = new ToolStart("decode", "-", "--hex", "--framing", "ubx", "--json");
        var decoded = await ToolProcess.RunAsync(decode, Encoding.ASCII.GetBytes(encoded.Output));

        Assert.Equal("b5620a0400000e34", encoded.Lines.Single());
        Assert.Equal("2564", decoded.Events("packet").Single().Text("id"));
    }
}
