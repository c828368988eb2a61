using System.Runtime.InteropServices;

namespace Capsule.Cli.Tests;

public sealed class FullDiskTests : IDisposable
{
    private const string Send = """{"port": "tty", "id": 1, "payload": "07"}""";

    private static readonly byte[] Flight = TestData.Bytes("samples/launch.bin"), Sent = [0xFF, 0xFA, 1, 1, 7, 7];

    private readonly PluggableDevice _device = new();
    private readonly TempFolder _folder = new();

    public void Dispose()
    {
        _device.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task The_link_outlasts_a_disk_that_takes_neither_output_nor_recording_and_both_resume()
    {
        var (settings, log) = (_folder.Write("a.conf", "capsule.record.directory = flight"), _folder.PathOf("log"));
        using var tool = new ToolProcess(
            new ToolStart("run", "-c", settings, "--port", _device.Path, "--json") { OutputFile = log });
        await tool.ErrorLineAsync("Recording to");

        LimitFiles(tool, 1000);
        await _device.WriteAsync(Flight);
        await tool.ErrorLineAsync("cannot write the output");
        await tool.SendAsync(Send);
        Assert.Equal(Sent, await _device.ReadAsync(Sent.Length));

        LimitFiles(tool, ulong.MaxValue);
        await _device.WriteAsync(Flight);
        await tool.ErrorLineAsync("The output can be written again");
        var live = await tool.StopAsync() with { Output = await File.ReadAllTextAsync(log) };

        var replay = await ToolProcess.RunAsync("replay", _folder.PathOf("flight"), "--speed", "max", "--json");
        var dropped = live.Events()[^1].GetProperty("dropped").GetProperty("stdout").GetInt32();
        Assert.Equal((0, "0"), (live.Status, live.Events()[^1].Text("dropped.recorder")));
        Assert.NotEqual(0, dropped);
        Assert.Equal(replay.Events().Count, live.Events().Count + dropped);
        Assert.Single(replay.Events("error"), e => e.Text("reason").Contains("cannot write the output"));
    }

    [Theory]
    [InlineData("run", "--for", "100ms", "--port")]
    [InlineData("decode")]
    public async Task Output_that_never_works_fails_the_job(params string[] verb)
    {
        var input = verb is ["decode"] ? _folder.Write("capture", Flight) : _device.Path;

        var result = await ToolProcess.RunAsync(new ToolStart([.. verb, input]) { OutputFile = "/dev/full" });

        Assert.Equal(1, result.Status);
        Assert.Contains("capsule: cannot write the output", result.Errors);
    }

    // The kernel then refuses to let any of its files grow further, with no need for a disk of the test's own.
    private static void LimitFiles(ToolProcess tool, ulong bytes)
    {
        const int FileSize = 1;
        Assert.Equal(0, SetLimit(tool.Id, FileSize, [bytes, ulong.MaxValue], 0));
    }

    [DllImport("libc", EntryPoint = "prlimit64")]
    private static extern int SetLimit(int process, int resource, ulong[] softAndHard, nint old);
}
