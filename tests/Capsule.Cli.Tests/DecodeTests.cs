using System.Text;
using System.Text.Json;
using Capsule.Protocol;

namespace Capsule.Cli.Tests;

public sealed class DecodeTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("de_DE.UTF-8")]
    [InlineData("tr_TR.UTF-8")]
    public async Task The_sample_flight_gives_the_expected_values_in_any_locale(string locale)
    {
        var result = await ToolProcess.RunAsync(new ToolStart("decode", "launch.bin", "-c", "launch.conf", "--port", "radio", "--json")
        {
            Folder = TestData.PathOf("samples"),
            Environment = { ["LC_ALL"] = locale, ["LANG"] = locale },
        });

        Assert.Equal((0, ""), (result.Status, result.Errors));
        var events = result.Events().Where(e => e.Text("type") is "packet" or "text").ToList();
        Assert.Equal(Launch.Events.Count, events.Count);
        Assert.All(Launch.Events.Zip(events), pair => Assert.All(pair.First.EnumerateObject(), key =>
            Assert.True(JsonElement.DeepEquals(key.Value, pair.Second.GetProperty(key.Name)), $"{pair}")));
    }

    [Fact]
    public async Task A_capture_whose_events_would_not_fit_in_memory_loses_nothing()
    {
        const int Frames = 1_500_000;
        var capture = _folder.Write(
            "big.bin", [.. Enumerable.Repeat(FrameEncoder.Encode(1, [7]), Frames).SelectMany(frame => frame)]);
        using var tool = new ToolProcess(new ToolStart("decode", capture, "--json")
        {
            ReadsOutput = false,
            Environment = { ["DOTNET_GCHeapHardLimit"] = "0x3000000" },
        });

        var (lines, last) = (0, "");
        while (await tool.UnreadOutput.ReadLineAsync() is { } line)
        {
            (lines, last) = (lines + 1, line);
        }

        Assert.Equal(new ToolResult(0, "", ""), await tool.ExitAsync());
        Assert.Equal((Frames + 1, $"{Frames}"), (lines, JsonElement.Parse(last).Text("ports.input.frames_in")));
    }

    [Fact]
    public async Task Hex_is_decoded_up_to_a_fault_which_is_given_with_its_line()
    {
        var result = await ToolProcess.RunAsync(
            new ToolStart("decode", "-", "--hex", "--json"), "FF FA 01 02\r\n0x11,0x22,0x33\r\noops"u8.ToArray());

        Assert.Equal(2, result.Status);
        Assert.Equal(["1 1122"], result.Events("packet").Select(Launch.Frame));
        Assert.Contains("stdin:3: 'o' is not a hex digit", result.Errors);
    }

    [Fact]
    public async Task A_dump_without_the_flag_gets_a_hint()
    {
        var result = await ToolProcess.RunAsync(new ToolStart("decode", "-"), "FF FA 01 02 11 22 33"u8.ToArray());

        Assert.Contains("needs --hex", result.Errors);
    }

    [Theory]
    [InlineData("--json")]
    [InlineData("--port=input")]
    public async Task Text_from_a_device_cannot_steer_a_terminal(string flag)
    {
        var settings = _folder.Write("a.conf", """capsule.packets.note { id = 1, layout = ["string text"] }""");
        var hostile = Encoding.UTF8.GetBytes("a\e[2J\u009b\u202e\nforged\a\n");

        var result = await ToolProcess.RunAsync(
            new ToolStart("decode", "-", "-c", settings, flag), [.. hostile, .. FrameEncoder.Encode(1, hostile)]);

        Assert.Contains(@"\u001b[2J\u009b\u202e", result.Output, StringComparison.OrdinalIgnoreCase);
        Assert.All(result.Lines, line => Assert.Matches(@"^(\{|\d\d:|stats )[ -~]*$", line));
    }
}
