namespace Capsule.Cli.Tests;

public sealed class UsageTests
{
    [Theory]
    [InlineData("encode --id 1 --payload 0x11,0x22", "fffa0102112233")]
    [InlineData("encode --id 0x05 --preamble ab21", "ab21050000")]
    public async Task Encode_prints_the_frame(string arguments, string frame) =>
        Assert.Equal(new ToolResult(0, frame + "\n", ""), await ToolProcess.RunAsync(arguments.Split(' ')));

    [Theory]
    [InlineData("encdoe", "did you mean 'encode'?")]
    [InlineData("encode", "--id")]
    [InlineData("encode --id 256", "from 0 to 255")]
    [InlineData("encode --id 1 --paylaod 11", "did you mean '--payload'?")]
    [InlineData("encode --id 1 --payload 1g", "'g' is not a hex digit")]
    public async Task Bad_usage_gives_status_2_and_the_mend(string arguments, string message)
    {
        var result = await ToolProcess.RunAsync(arguments.Split(' '));

        Assert.Equal((2, ""), (result.Status, result.Output));
        Assert.Contains(message, result.Errors);
        Assert.DoesNotContain("   at ", result.Errors);
    }

    [Fact]
    public async Task A_payload_that_is_too_long_is_refused()
    {
        var result = await ToolProcess.RunAsync("encode", "--id", "1", "--payload", new string('0', 512));

        Assert.Equal((2, ""), (result.Status, result.Output));
        Assert.Contains("256 bytes", result.Errors);
    }
}
