namespace Capsule.Cli.Tests;

public sealed class StoppingTests : IDisposable
{
    private static readonly byte[] Flight = TestData.Bytes("samples/launch.bin");

    private readonly PluggableDevice _device = new();

    public void Dispose() => _device.Dispose();

    [Theory]
    [InlineData(ToolProcess.Interrupt)]
    [InlineData(ToolProcess.Terminate)]
    public async Task A_signal_ends_every_send_and_the_run_though_the_device_has_stopped_reading(int signal)
    {
        const int Sends = 3000;
        using var tool = new ToolProcess("run", "--port", _device.Path, "--json");
        await tool.PortsAsync("open", "tty");
        for (var i = 1; i <= Sends; i++)
        {
            await tool.SendAsync(
                $$"""{"port": "tty", "id": 1, "payload": "{{new string('0', 500)}}", "ref": "{{i}}"}""");
        }

        await tool.EventAsync("send", e => e.Text("ref") == $"{Sends}");
        var result = await tool.StopAsync(signal);

        Assert.Equal((0, "stats"), (result.Status, result.Events()[^1].Text("type")));
        Assert.Equal(Sends, result.Events("send").Count);
        Assert.Superset(
            new HashSet<string> { "sent", "refused" }, result.Events("send").Select(e => e.Text("state")).ToHashSet());
    }

    [Fact]
    public async Task An_output_that_nobody_reads_holds_up_neither_the_port_nor_the_stop()
    {
        using var tool = await StartUnreadAsync();

        await FloodAsync(flights: 30);
        await tool.SendAsync("""{"port": "tty", "id": 1, "payload": "07"}""");

        Assert.Equal([0xFF, 0xFA, 1, 1, 7, 7], await _device.ReadAsync(6));
        Assert.Equal(new ToolResult(0, "", ""), await tool.StopAsync());
    }

    [Fact]
    public async Task What_a_late_reader_misses_is_counted_and_is_only_traffic()
    {
        using var tool = await StartUnreadAsync();
        await _device.WriteAsync(
            Enumerable.Repeat<byte[]>([0xFF, 0xFA, 1, 1, 7, 7], 200_000).SelectMany(f => f).ToArray());
        await tool.SendAsync("""{"port": "tty", "id": 1}""");

        var packets = 0;
        while ((await tool.UnreadOutput.ReadLineAsync()).Contains("\"packet\""))
        {
            packets++;
        }

        var reading = tool.UnreadOutput.ReadToEndAsync();
        var rest = (await tool.StopAsync()) with { Output = await reading };
        var stats = rest.Events()[^1];
        var dropped = stats.GetProperty("dropped").GetProperty("stdout").GetInt32();

        Assert.NotEqual(0, dropped);
        Assert.Equal(stats.Text("ports.tty.frames_in"), $"{packets + rest.Events("packet").Count + dropped}");
    }

    [Fact]
    public async Task A_reader_that_leaves_ends_the_run_quietly()
    {
        using var tool = await StartUnreadAsync();

        tool.UnreadOutput.Close();
        await _device.WriteAsync(Flight.AsMemory(..100));

        Assert.Equal(new ToolResult(0, "", ""), await tool.ExitAsync());
    }

    [Fact]
    public async Task A_signal_ends_a_decode_whose_input_never_does()
    {
        using var tool = new ToolProcess("decode", "-", "--json");
        await tool.Input.WriteAsync(Flight);
        await tool.Input.FlushAsync();
        await tool.EventAsync("packet", e => Launch.Frame(e) == Launch.Frames[^1]);

        var result = await tool.StopAsync(ToolProcess.Interrupt);

        Assert.Equal((0, "528"), (result.Status, result.Events()[^1].Text("ports.input.frames_in")));
    }

    private async Task<ToolProcess> StartUnreadAsync()
    {
        var tool = new ToolProcess(new ToolStart("run", "--port", _device.Path, "--json") { ReadsOutput = false });
        Assert.Contains("\"open\"", await tool.UnreadOutput.ReadLineAsync());
        return tool;
    }

    private async Task FloodAsync(int flights)
    {
        for (var i = 0; i < flights; i++)
        {
            await _device.WriteAsync(Flight);
        }
    }
}
