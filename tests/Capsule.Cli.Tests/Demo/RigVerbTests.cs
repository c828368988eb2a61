namespace Capsule.Cli.Tests.Demo;

public sealed class RigVerbTests : IDisposable
{
    private static readonly byte[] Open = [0xFF, 0xFA, 1, 1, 1, 1], Close = [0xFF, 0xFA, 1, 1, 0, 0];

    private readonly TempFolder _folder = new();
    private readonly PluggableDevice _valve = new();

    public void Dispose()
    {
        _valve.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task Ctrl_c_still_makes_the_hardware_safe_however_long_that_takes()
    {
        using var rig = new ToolProcess(Script("{ wait = 1h }", last: "{ wait = 2s }"));
        Assert.Equal(Open, await _valve.ReadAsync(Open.Length));

        var result = await rig.StopAsync(ToolProcess.Interrupt);

        Assert.Equal(Close, await _valve.ReadAsync(Close.Length));
        Assert.Equal(1, result.Status);
        Assert.Contains("(interrupted)", result.Output);
    }

    [Fact]
    public async Task A_failure_gives_status_one_and_says_what_was_seen()
    {
        var result = await ToolProcess.RunAsync(Script("{ hold = \"tank.bar < 60\", for = 100ms }"));

        Assert.Equal(1, result.Status);
        Assert.Matches(@"FAIL .* hold tank.bar < 60 for 100ms  \(no tank packet arrived\)", result.Output);
        Assert.Equal(Open.Concat(Close), await _valve.ReadAsync(12));
    }

    [Fact]
    public async Task A_fault_in_the_script_gives_status_two_and_nothing_is_sent()
    {
        var result = await ToolProcess.RunAsync(Script("{ expect = \"tank.psi < 60\" }"));

        Assert.Equal(2, result.Status);
        Assert.StartsWith("valve.rig:2:", result.Errors);
        Assert.Empty(_valve.ReadAvailable());
    }

    [Fact]
    public async Task A_duration_without_a_unit_gets_a_warning_with_its_line()
    {
        var result = await ToolProcess.RunAsync(Script("{ wait = 5 }"));

        Assert.Equal(0, result.Status);
        Assert.Contains("valve.rig:2: 'wait' has no unit, so it is 5 milliseconds", result.Errors);
    }

    private ToolStart Script(string step, string last = "{ wait = 1ms }")
    {
        _folder.Write("HOCON.conf", $$"""capsule { ports.valve.serial = "{{_valve.Path}}", packets.tank { id = 1, layout = ["u8 bar"] } }""");
        _folder.Write("valve.rig", $$"""
            rig.steps = [{ send = valve, id = 1, payload = "01" }
                         {{step}}]
            rig.finally = [{{last}}, { send = valve, id = 1, payload = "00" }]
            """);
        return new ToolStart("rig", "valve.rig") { Folder = _folder.Path };
    }
}
