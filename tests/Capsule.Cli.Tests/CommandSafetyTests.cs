using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using Capsule.Protocol;

namespace Capsule.Cli.Tests;

/// <summary>The real tool on a pseudo-terminal, judged by what the device reads.</summary>
public sealed class CommandSafetyTests : IDisposable
{
    private static readonly byte[] Ready = FrameEncoder.Encode(1, [1]);

    private readonly TempFolder _folder = new();
    private readonly PluggableDevice _radio = new();
    private readonly int _udp = FreePort.Next(), _gui = FreePort.Next();

    public void Dispose()
    {
        _radio.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task Nothing_that_waited_while_the_station_was_stopped_is_taken_for_new()
    {
        using var tool = Start();
        var console = await tool.ConsoleAsync();
        await tool.PortsAsync("open", "radio", "udp", "gui");
        using var gui = new TcpClient("127.0.0.1", _gui);
        await tool.SendAsync("""{"command": "open"}""");
        Assert.Equal(Order(11), await _radio.ReadAsync(6));

        tool.Signal(ToolProcess.Freeze);
        while (!File.ReadAllText($"/proc/{tool.Id}/stat").Contains(") T "))
        {
            await Task.Yield();
        }

        await _radio.WriteAsync(Ready);
        await gui.GetStream().WriteAsync(FrameEncoder.Encode(50, [1]));
        await tool.SendAsync("""{"command": "beep", "ref": "piped"}""" + "\n" + """{"port": "radio", "id": 51}""");
        using var http = new HttpClient();
        var posted = http.PostAsync(
            new Uri(console, "api/send"),
            new StringContent("""{"command": "beep"}""", Encoding.UTF8, "application/json"));
        await Task.Delay(TimeSpan.FromSeconds(6)); // The pause itself, past every limit of the settings.
        tool.Signal(ToolProcess.Continue);
        await tool.EventAsync("packet", e => e.Text("name") == "status");
        await tool.SendAsync("""{"command": "fire", "ref": "guarded"}""");

        Assert.Contains("is stale", (await tool.EventAsync("command", e => e.Text("ref") == "guarded")).Text("reason"));
        Assert.Contains("\"expired\"", await (await posted).Content.ReadAsStringAsync());
        await tool.ErrorLineAsync("the station was paused");
        await tool.SendAsync("""{"command": "cut"}""");
        Assert.Equal(Order(14), await _radio.ReadAsync(6));
        var events = (await tool.StopAsync()).Events();
        Assert.Equal("expired", events.Single(e => e.Text("ref") == "piped").Text("state"));
        Assert.Contains(events, e => e.Text("type") == "error" && e.Text("reason").Contains("was paused"));
        Assert.Empty(_radio.ReadAvailable());
    }

    [Fact]
    public async Task Telemetry_from_before_the_port_opened_is_published_and_satisfies_no_guard()
    {
        using (var first = Start())
        {
            // A terminal keeps input as it came only once it has been made raw.
            await first.PortsAsync("open", "radio");
            first.Signal(ToolProcess.Freeze);
        }

        await _radio.WriteAsync(Ready);
        using var tool = Start();
        await tool.EventAsync("packet");
        await tool.SendAsync("""{"command": "fire"}""");

        Assert.Contains("is stale", (await tool.EventAsync("command")).Text("reason"));
        Assert.Empty(_radio.ReadAvailable());
    }

    [Fact]
    public async Task An_abort_is_held_up_neither_by_a_flood_of_datagrams_nor_by_a_full_standard_error()
    {
        var errors = _folder.PathOf("errors");
        await Process.Start("mkfifo", errors).WaitForExitAsync();
        using var pipe = new FileStream(errors, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite, 0);
        await pipe.WriteAsync(new byte[65536]);
        using var tool = Start(start => start with { ErrorFile = errors, Arguments = [.. start.Arguments, "--quiet"] });
        await tool.PortsAsync("open", "radio", "udp");
        using var flooding = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        var flood = Task.Factory.StartNew(() => Flood(flooding.Token), TaskCreationOptions.LongRunning);

        await tool.SendAsync(string.Concat(Enumerable.Repeat("""{"port": "none", "id": 1}""" + "\n", 500)));
        await tool.SendAsync("""{"command": "cut"}""");

        Assert.Equal(Order(14), await _radio.ReadAsync(6));
        Assert.False(flood.IsCompleted);
        await flooding.CancelAsync();
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task An_abort_that_is_cut_short_is_told_of_then_and_at_the_next_start(bool readerDies)
    {
        using (var tool = Start(start => start with { ReadsOutput = false }))
        {
            await tool.ConsoleAsync();
            await tool.SendAsync("""{"command": "abort"}""");
            Assert.Equal(Order(13), await _radio.ReadAsync(6));
            if (readerDies)
            {
                tool.UnreadOutput.Close();
            }

            var result = await (readerDies ? tool.ExitAsync() : tool.StopAsync());
            Assert.Contains("warning: emergency command abort was unfinished", result.Errors);
        }

        _radio.ReadAvailable();
        using var again = Start();
        using var http = new HttpClient { BaseAddress = await again.ConsoleAsync() };

        Assert.Contains("was unfinished", (await again.EventAsync("error")).Text("reason"));
        Assert.Contains("\"notice\":\"emergency command abort of", await http.GetStringAsync("api/status"));
        await again.PortsAsync("open", "radio");
        Assert.Empty(_radio.ReadAvailable());
    }

    [Fact]
    public async Task The_reload_verb_applies_new_settings_or_names_the_line_that_is_wrong()
    {
        using var tool = Start();
        var (url, path) = ($"{await tool.ConsoleAsync()}", _folder.PathOf("HOCON.conf"));
        var settings = File.ReadAllText(path);

        File.WriteAllText(path, settings.Replace("id = 12", "id = 12, idd = 1"));
        var refused = await ToolProcess.RunAsync("reload", "--url", url);
        File.WriteAllText(path, settings.Replace("id = 12", "id = 22"));
        var applied = await ToolProcess.RunAsync("reload", "--url", url);
        await ToolProcess.RunAsync("send", "beep", "--by", "ada", "--port", "radio", "--url", url);

        Assert.Equal(1, refused.Status);
        Assert.Contains("HOCON.conf:12: unknown key 'idd'", refused.Errors);
        Assert.Equal((0, "changed: command beep\n"), (applied.Status, applied.Output));
        Assert.Equal(Order(22), await _radio.ReadAsync(6));
        Assert.Equal("ada", (await tool.EventAsync("command")).Text("by"));
    }

    private static byte[] Order(byte id) => [0xFF, 0xFA, id, 0, 0, 0];

    private void Flood(CancellationToken stop)
    {
        using var socket = new UdpClient();
        byte[] datagram = [.. Enumerable.Repeat(FrameEncoder.Encode(60, [1]), 200).SelectMany(frame => frame)];
        while (!stop.IsCancellationRequested)
        {
            socket.Send(datagram, new IPEndPoint(IPAddress.Loopback, _udp));
        }
    }

    private ToolProcess Start(Func<ToolStart, ToolStart> change = null)
    {
        _folder.Write("HOCON.conf", $$"""
            capsule {
              ports {
                radio { serial = "{{_radio.Path}}", send-expires = 4s }
                udp { udp-listen = "127.0.0.1:{{_udp}}" }, gui { tcp-listen = "127.0.0.1:{{_gui}}" }
              }
              packets.status { id = 1, layout = ["u8 ready"], stale-after = 4s }
              routes = [{ from = gui, to = [radio] }]
              commands {
                fire  { ports = [radio], id = 10, layout = [], requires = "status.ready" }
                open  { ports = [radio], id = 11, layout = [], verify = "status.ready == 2"
                        idempotent = true, retries = 1, timeout = 4s, expires = 30s }
                beep  { ports = [radio], id = 12, layout = [], expires = 4s }
                abort { ports = [radio], id = 13, layout = [], emergency = true, repeat = 100ms }
                cut   { ports = [radio], id = 14, layout = [], emergency = true }
              }
              record.directory = recordings, web.listen = "127.0.0.1:0"
            }
            """);
        var start = new ToolStart("run", "--json") { Folder = _folder.Path };
        return new ToolProcess(change?.Invoke(start) ?? start);
    }
}
