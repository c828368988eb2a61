using System.Diagnostics;
using System.Text.RegularExpressions;
using Capsule.Protocol;

namespace Capsule.Cli.Tests;

/// <summary>Runs the tool in tmux, with a server of its own, and reads the screen.</summary>
public sealed class LiveTableTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly PluggableDevice _device = new();

    public void Dispose()
    {
        Tmux("kill-server");
        _device.Dispose();
        _folder.Dispose();
    }

    [FactWith("tmux")]
    public async Task A_terminal_shows_the_latest_values_below_the_news_and_then_the_counters()
    {
        var settings = _folder.Write("a.conf", $$"""
            capsule.ports.radio.serial = "{{_device.Path}}"
            capsule.packets.note { id = 1, layout = ["string text"] }
            """);
        var tool = Path.Combine(AppContext.BaseDirectory, "Capsule.Cli.dll");
        Tmux("new-session", "-d", "-x", "80", "-y", "24",
            $"trap : INT; dotnet '{tool}' run -c '{settings}'; echo status $?; cat");
        await ScreenAsync(@"(?m)^radio +open");

        await _device.WriteAsync(
            (byte[])[.. "hi\n"u8, .. FrameEncoder.Encode(1, "old"u8), .. FrameEncoder.Encode(1, "[red]\e[2J"u8)]);
        await ScreenAsync(@"(?m)^note +radio +2 .*text=\[red\]\\u001b\[2J");
        await ScreenAsync(@"port radio open *\n\S+ text radio hi *\n *\nPort ");

        _device.Unplug();
        await ScreenAsync(@"(?m)^radio +down.*\n(.*\n)*radio: ");
        Tmux("send-keys", "C-c");
        await ScreenAsync(@"stats port radio: 2 frames in(.*\n)+status 0");
    }

    private async Task ScreenAsync(string pattern)
    {
        for (var started = Stopwatch.StartNew(); ; await Task.Delay(100))
        {
            var screen = Tmux("capture-pane", "-p", "-S", "-");
            if (Regex.IsMatch(screen, pattern))
            {
                return;
            }

            Assert.True(started.Elapsed.TotalSeconds < 60, $"{pattern} never showed on:\n{screen}");
        }
    }

    private string Tmux(params string[] arguments)
    {
        using var tmux = Process.Start(new ProcessStartInfo("tmux", ["-S", _folder.PathOf("tmux"), "-f", "/dev/null", .. arguments])
        {
            RedirectStandardOutput = true,
        });
        var output = tmux.StandardOutput.ReadToEnd();
        tmux.WaitForExit();
        return output;
    }
}
