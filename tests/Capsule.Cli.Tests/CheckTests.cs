namespace Capsule.Cli.Tests;

public sealed class CheckTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Good_settings_are_described()
    {
        var result = await ToolProcess.RunAsync("check", "-c", TestData.PathOf("samples/launch.conf"));

        Assert.Equal(0, result.Status);
        Assert.Contains("packet   flight: id 0x0c, 13 bytes", result.Lines);
        Assert.EndsWith("launch.conf is valid.", result.Lines[^1]);
    }

    [Theory]
    [InlineData("check")]
    [InlineData("run --for 1ms")]
    public async Task A_duration_without_a_unit_gets_a_warning_with_its_line(string arguments)
    {
        _folder.Write("HOCON.conf", "capsule.ports.a {\n serial = ./absent, settle = 0\n gap = 2\n}");

        var result = await ToolProcess.RunAsync(new ToolStart(arguments.Split(' ')) { Folder = _folder.Path });

        Assert.Equal(0, result.Status);
        Assert.Contains("HOCON.conf:3: 'gap' has no unit, so it is 2 milliseconds; write 2ms, or 2s", result.Errors);
        Assert.DoesNotContain("'settle'", result.Errors);
    }

    [Theory]
    [InlineData("packets.a { id = HUGE, layout = [] }", "nor a constant's name")]
    [InlineData("header.files = [HUGE]", "a relative path starts at")]
    public async Task A_huge_value_is_not_echoed_whole(string settings, string mend)
    {
        var path = _folder.Write("a.conf", $"capsule.{settings}".Replace("HUGE", new string('1', 3_000_000)));

        var result = await ToolProcess.RunAsync("check", "-c", path);

        Assert.Equal(2, result.Status);
        Assert.InRange(result.Errors.Length, 1, 2000);
        Assert.Contains(mend, result.Errors);
    }

    [Theory]
    [InlineData("check", "capsule.ports.a {\n serial = x\n buad = 9600\n}", "HOCON.conf:3: ", "did you mean 'baud'?")]
    [InlineData("check", "capsule.ports {\n a.serial = x\n b.serial = x\n}", "HOCON.conf:3: ", "same device")]
    [InlineData("run", "\ncapsule {\n ports {}\n", "HOCON.conf:2: ", "never closed")]
    [InlineData("run", "capsule {}\nakka.actor.provider = none", "HOCON.conf:2: ", "Akka refuses")]
    [InlineData("run", null, "capsule: ", "capsule init")]
    [InlineData("run --baud 9600", null, "capsule: ", "goes with --port")]
    [InlineData("run --for 10", null, "capsule: ", "with its unit")]
    [InlineData("decode absent.bin", null, "capsule: ", "does not exist")]
    public async Task A_mistake_gives_status_2_its_place_and_the_mend(
        string arguments, string? settings, string place, string mend)
    {
        if (settings is not null)
        {
            _folder.Write("HOCON.conf", settings);
        }

        var result = await ToolProcess.RunAsync(new ToolStart(arguments.Split(' ')) { Folder = _folder.Path });

        Assert.Equal((2, ""), (result.Status, result.Output));
        Assert.StartsWith(place, result.Errors);
        Assert.Contains(mend, result.Errors);
        Assert.DoesNotContain("   at ", result.Errors);
    }
}
