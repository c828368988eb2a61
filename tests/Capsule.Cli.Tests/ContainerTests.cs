using Capsule.Protocol;

namespace Capsule.Cli.Tests;

public sealed class ContainerTests : IDisposable
{
    private const string Example = "CAPSULE0001A0019F03C814Adialect=example/1\nid=123\nhello\n";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Pack_sorts_the_fields_and_info_and_verify_read_them()
    {
        _folder.Write("p", "hello\n");

        Assert.Equal(
            new(0, "", ""), await RunAsync("container pack -o c -p p --header id=123 --header dialect=example/1"));

        Assert.Equal(Example, File.ReadAllText(_folder.PathOf("c")));
        Assert.Equal(new(0, "OK\n", ""), await RunAsync("container verify c"));
        Assert.Equal(
            [
                "version=0001", "encoding=Ascii", "header_len_encoded=25", "payload_len_encoded=6",
                "header_len_decoded=25",
                "payload_len_decoded=6", "body_crc_declared=F03C814A", "body_crc_computed=F03C814A",
                "header:dialect=example/1", "header:id=123",
            ],
            (await RunAsync("container info c --verify")).Lines);
    }

    [Theory]
    [InlineData("B", "", "01", "F6")]
    [InlineData("B", " --raw", "41513D3D", "39673D3D")]
    [InlineData("C", " --verify", "01", "F6")]
    public async Task Unpack_gives_back_both_blocks(string encoding, string flag, string header, string payload)
    {
        _folder.Write("h", [0x01]);
        _folder.Write("p", [0xF6]);

        await RunAsync($"container pack -o c -p p -e {encoding} --header-file h");

        Assert.Equal(new(0, "", ""), await RunAsync("container unpack c -o p2 --out-header h2" + flag));
        Assert.Equal((header, payload), (Hex("h2"), Hex("p2")));
    }

    [Fact]
    public async Task Only_verifying_notices_a_wrong_crc_and_then_nothing_is_written()
    {
        _folder.Write("c", Example.Replace("hello", "jello"));

        Assert.Equal(1, (await RunAsync("container unpack c -o p --verify")).Status);
        Assert.False(File.Exists(_folder.PathOf("p")));
        Assert.Equal(0, (await RunAsync("container unpack c -o p")).Status);
        Assert.Contains("damaged", (await RunAsync("decode c")).Errors);
    }

    [Theory]
    [InlineData("verify absent", 1, "^Error: .*absent")]
    [InlineData("info p", 1, "^Error: .*24 bytes")]
    [InlineData("pack -p p", 1, "^Error: --out is missing")]
    [InlineData("pack -o c -p p -e B", 1, "^Error: --header-file is missing")]
    [InlineData("pack -o c -p p --header id", 1, "^Error: .*KEY=VALUE")]
    [InlineData("pack -o c -p p -e a", 2, "'A'")]
    [InlineData("", 2, "pack, info, verify and unpack")]
    public async Task A_fault_gives_its_status_and_cause(string arguments, int status, string message)
    {
        _folder.Write("p", "hello");

        var result = await RunAsync($"container {arguments}");

        Assert.Equal((status, ""), (result.Status, result.Output));
        Assert.Matches(message, result.Errors);
        Assert.False(File.Exists(_folder.PathOf("c")));
    }

    [Fact]
    public async Task Decode_opens_a_sealed_capture_as_its_port_and_leaves_other_text_alone()
    {
        var frame = FrameEncoder.Encode(1, [0x11, 0x22]);
        using var file = new MemoryStream();
        var seal = new CaptureSeal(file, "radio");
        seal.Append(frame);
        seal.Complete();

        var opened = await ToolProcess.RunAsync(new("decode", "-", "--json"), file.ToArray());
        var plain = await ToolProcess.RunAsync(new("decode", "-", "--json"), [.. "CAPSULE ready\n"u8, .. frame]);

        Assert.Equal([("radio", "1122")], opened.Events("packet").Select(e => (e.Text("port"), e.Text("payload"))));
        Assert.Equal("0", opened.Events("stats")[0].Text("ports.radio.noise_bytes"));
        Assert.Equal(["text", "packet", "stats"], plain.Events().Select(e => e.Text("type")));
    }

    private string Hex(string name) => Convert.ToHexString(File.ReadAllBytes(_folder.PathOf(name)));

    private Task<ToolResult> RunAsync(string arguments) => ToolProcess.RunAsync(
        new ToolStart(arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries)) { Folder = _folder.Path });
}
