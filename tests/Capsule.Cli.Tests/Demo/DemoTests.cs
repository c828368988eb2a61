using System.Xml.Linq;

namespace Capsule.Cli.Tests.Demo;

public sealed class DemoTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_demo_needs_no_files_and_flies_from_fill_to_abort()
    {
        using var demo = new ToolProcess(Here("demo", "--json"));
        await demo.EventAsync("packet", e => e.Text("name") == "pad");

        foreach (var command in new[] { "fill", "arm", "launch", "abort" })
        {
            await demo.SendAsync($$"""{"command": "{{command}}", "confirm": true}""");
            Assert.Equal(
                "verified", (await demo.EventAsync("command", e => e.Text("final") is "true" or "True")).Text("state"));
        }

        var result = await demo.StopAsync();
        Assert.Equal(0, result.Status);
        Assert.Empty(result.Events("mismatch"));
        Assert.Equal(
            ["IDLE", "ARMED", "BOOST", "ABORTED"],
            result.Events("packet").Select(e => e.Text("fields.state")).OfType<string>().Distinct());
    }

    [Fact]
    public async Task Init_writes_a_station_that_passes_its_countdown_and_overwrites_nothing()
    {
        Assert.Equal(0, (await ToolProcess.RunAsync(Here("init"))).Status);
        var rig = await ToolProcess.RunAsync(Here("rig", "countdown.rig", "--junit", "reports/rig.xml"));
        _folder.Write("demo.h", "mine");
        var again = await ToolProcess.RunAsync(Here("init"));

        Assert.Equal((0, "countdown: PASSED (12 passed, 0 failed, 0 skipped)"), (rig.Status, rig.Lines[^1]));
        Assert.Equal(12, XDocument.Load(_folder.PathOf("reports/rig.xml")).Descendants("testcase").Count());
        Assert.Equal((1, "mine"), (again.Status, File.ReadAllText(_folder.PathOf("demo.h"))));
    }

    private ToolStart Here(params string[] arguments) =>
        new(arguments) { Folder = _folder.Path, Environment = { ["CAPSULE_LISTEN"] = "127.0.0.1:0" } };
}
