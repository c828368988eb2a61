using System.Text.Json;

namespace Capsule.Cli.Tests.Headers;

public sealed class HeaderVerbTests : IDisposable
{
    private static readonly string[] Decode =
        ["decode", TestData.PathOf("samples/launch.bin"), "--port", "radio", "--json"];

    private readonly TempFolder _folder = new();
    private readonly string _header = File.ReadAllText(TestData.PathOf("samples/launch.h"));

    public HeaderVerbTests() => _folder.Write("launch.h", _header);

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_launch_capture_gives_every_value_and_22_lost_even_in_Turkish()
    {
        var result = await RunAsync([.. Decode, "-c", TestData.PathOf("samples/launch.conf")]);

        var expected = TestData.JsonLines("samples/launch.expected.jsonl").ToList();
        var actual = result.Events().FindAll(each => each.Text("type") is "packet" or "text" or "mismatch");
        Assert.Equal((0, expected.Count), (result.Status, actual.Count));
        Assert.All(expected.Zip(actual), pair => Assert.True(
            pair.First.EnumerateObject()
                .All(key => JsonElement.DeepEquals(key.Value, pair.Second.GetProperty(key.Name))),
            $"{pair.Second} is not {pair.First}"));
        Assert.Equal(
            """{"received":378,"lost":22,"restarts":0}""",
            result.Events()[^1].GetProperty("packets").GetProperty("flight").GetRawText());
    }

    [Theory]
    [InlineData("cortex-m", 75, 0)]
    [InlineData("avr", 0, 75)]
    public async Task Starter_settings_run_and_the_target_decides_what_is_a_mismatch(string target, int good, int bad)
    {
        _folder.Write("start.conf", (await RunAsync("layout", "launch.h", "--settings", "--target", target)).Output);

        var result = await RunAsync([.. Decode, "-c", "start.conf"]);

        Assert.Equal(good, result.Events("packet").Count(packet => packet.Text("name") == "signal"));
        Assert.Equal(bad, result.Events("mismatch").Count(packet => packet.GetProperty("id").GetInt32() == 22));
    }

    [Fact]
    public async Task Layout_shows_offsets_padding_and_what_it_left_out()
    {
        _folder.Write("more.h", "#if WIDE\nstruct named_t { char *name; };\n#endif");

        var result = await RunAsync("layout", "launch.h", "more.h", "-D", "WIDE=1");

        Assert.Superset(
            new HashSet<string> { "flight_t: 13 bytes", "     7    59    11  altitude  u11", "     1     8    56  (padding)" },
            result.Lines.ToHashSet());
        Assert.Matches("named_t is left out: .*more.h:2: 'name' is a pointer", result.Errors);
    }

    [Theory]
    [InlineData("ORDER_ARM = 3,", "ORDER_ARM = 3, ORDER_HOLD,", 1, "! ORDER_ABORT: renumbered from 5 to 6; 5 now means ORDER_LAUNCH")]
    [InlineData("// 2 m", "// two metres", 0, "The wire meaning is the same.")]
    public async Task Diff_exits_1_only_when_the_meaning_changed(string old, string now, int status, string line)
    {
        _folder.Write("new.h", _header.Replace(old, now));

        var result = await RunAsync("diff", "launch.h", "new.h");

        Assert.Equal(status, result.Status);
        Assert.Contains(line, result.Lines);
    }

    [Fact]
    public async Task Generate_writes_the_types_that_the_benchmark_compiles()
    {
        var result = await RunAsync(
            "generate", "launch.h", "--id", "flight_t=ID_FLIGHT", "--namespace", "Capsule.Benchmarks.Launch", "--out", "Launch.cs");

        Assert.Equal(new ToolResult(0, "", ""), result);
        Assert.Equal(
            File.ReadAllText(TestData.PathOf("samples/Launch.g.cs")), File.ReadAllText(_folder.PathOf("Launch.cs")));
    }

    [Theory]
    [InlineData("diff launch.h nope.h", "there is no file nope.h")]
    [InlineData("layout launch.h --target teensy", "choose from cortex-m")]
    [InlineData("generate launch.h --id flihgt_t=1", "did you mean 'flight_t'?")]
    [InlineData("generate launch.h --id flight_t=300", "from 0 to 255")]
    [InlineData("generate launch.h --out launch.h", "would overwrite the header")]
    public async Task Bad_usage_gives_status_2_and_the_mend(string arguments, string message)
    {
        var result = await RunAsync(arguments.Split(' '));

        Assert.Equal((2, ""), (result.Status, result.Output));
        Assert.Contains(message, result.Errors);
    }

    [Fact]
    public async Task Libclang_never_loads_into_the_stations_process()
    {
        var settings = _folder.Write(
            "run.conf", $"capsule {{ ports.radio.serial = \"{_folder.PathOf("none")}\", header.files = [launch.h] }}");
        using var tool = new ToolProcess("run", "--json", "-c", settings);
        await tool.PortsAsync("down", "radio");

        Assert.DoesNotContain("libclang", File.ReadAllText($"/proc/{tool.Id}/maps"));
    }

    [Theory]
    [InlineData("", 2, "no struct and no constant was compared")]
    [InlineData("#define VERSION 1", 0, "No struct was compared")]
    public async Task Diff_says_when_it_compared_no_struct(string outside, int status, string text)
    {
        _folder.Write("a.h", $"{outside}\n#ifdef BOARD\nstruct s {{ char a; }};\n#endif");

        var result = await RunAsync("diff", "a.h", "a.h");

        Assert.Equal(status, result.Status);
        Assert.Contains(text, result.Output + result.Errors);
        Assert.DoesNotContain("is the same", result.Output);
    }

    [Fact]
    public async Task Diff_with_settings_compares_what_they_use_for_their_target()
    {
        _folder.Write("a.conf", "capsule { header { files = [a.h], target = avr }, packets.s { id = ID, struct = s } }");
        _folder.Write("old.h", "enum { ID, OTHER }; struct s { int16_t a; }; struct unused { char a; };");
        _folder.Write("a.h", "enum { ID, OTHER = 5 }; struct s { int a; }; struct unused { float a; };");

        var result = await RunAsync("diff", "old.h", "a.h", "-c", "a.conf");

        Assert.Equal(new ToolResult(0, "The wire meaning is the same.\n", ""), result);
    }

    [Fact]
    public async Task Check_warns_of_an_assumed_macro_at_the_struct_that_is_used()
    {
        _folder.Write("a.h", "struct s {\n#ifdef ARDUINO\nchar a;\n#endif\n}; struct unused { s a; };");
        _folder.Write("HOCON.conf", "capsule { header.files = [a.h]\n packets.s { id = 1, struct = s } }");

        var result = await RunAsync("check");

        Assert.Equal(0, result.Status);
        Assert.Matches(@"^warning: HOCON.conf:2: check the layout of s: .*a.h:1: it depends on ARDUINO.*\n$", result.Errors);
    }

    private Task<ToolResult> RunAsync(params string[] arguments) =>
        ToolProcess.RunAsync(
            new ToolStart(arguments) { Folder = _folder.Path, Environment = { ["LC_ALL"] = "tr_TR.UTF-8" } });
}
