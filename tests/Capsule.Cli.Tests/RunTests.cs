using System.Text.Json;

namespace Capsule.Cli.Tests;

public sealed class RunTests : IDisposable
{
    private static readonly byte[] Good = [0xFF, 0xFA, 1, 2, 0x11, 0x22, 0x33];

    private readonly TempFolder _folder = new();
    private readonly PluggableDevice _device = new();

    public void Dispose()
    {
        _device.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task Three_ports_deliver_the_whole_flight_and_one_that_is_pulled_out_disturbs_no_other()
    {
        using PluggableDevice b = new(), c = new();
        var flight = TestData.Bytes("samples/launch.bin");
        var half = flight.Length / 2;
        using var tool = Run($$"""
            ports.a.serial = "{{_device.Path}}"
            ports.b { serial = "{{b.Path}}", baud = 6000000 }
            ports.c.serial = "{{c.Path}}"
            """);
        await tool.PortsAsync("open", "a", "b", "c");

        await Task.WhenAll(
            _device.WriteAsync(flight.AsMemory(..half)), b.WriteAsync(flight), c.WriteAsync(flight.AsMemory(..half)));
        await PacketsAsync(tool, "b", Launch.Frames.Count);
        b.Unplug();
        await tool.PortsAsync("down", "b");
        await Task.WhenAll(_device.WriteAsync(flight.AsMemory(half..)), c.WriteAsync(flight.AsMemory(half..)));
        await LastPacketsAsync(tool, "a", "c");
        b.Plug();
        await tool.PortsAsync("open", "b");
        var result = await tool.StopAsync();

        Assert.Equal(0, result.Status);
        foreach (var (port, states) in new[] { ("a", "open"), ("b", "open down open"), ("c", "open") })
        {
            Assert.Equal(
                Launch.Frames, result.Events("packet").Where(e => e.Text("port") == port).Select(Launch.Frame));
            Assert.Equal(states.Split(' '),
                result.Events("port").Where(e => e.Text("port") == port).Select(e => e.Text("state")));
            Assert.Equal($"{flight.Length}", result.Events()[^1].Text($"ports.{port}.bytes_in"));
            Assert.Equal(port == "b" ? "1" : "0", result.Events()[^1].Text($"ports.{port}.restarts"));
        }
    }

    [Fact]
    public async Task Each_event_has_the_keys_that_other_programs_rely_on()
    {
        using var tool = Run($$"""
            ports.radio.serial = "{{_device.Path}}"
            packets.power { id = 1, layout = ["u16 millivolts"] }
            commands.ping { ports = [radio], id = 9, layout = ["u8 n"] }
            """);
        await tool.PortsAsync("open", "radio");
        await _device.WriteAsync(
            (byte[])[.. "ready\r\n"u8, 0xFF, 0xFA, 1, 1, 7, 7, .. Good, 0xFF, 0xFA, 2, 1, 0xAB, 0xAB]);
        await tool.EventAsync("packet", e => e.Text("id") == "2");
        await tool.SendAsync("""{"port": "radio", "id": 1, "payload": "1122", "ref": "a"}""");
        await tool.EventAsync("send");
        await tool.SendAsync("""{"command": "ping", "values": {"n": 5}, "ref": "b"}""");
        await tool.EventAsync("command", e => e.Text("final") == "true");
        await tool.SendAsync("""{"cancel": "ping", "ref": "c"}""");
        await tool.EventAsync("error");
        Assert.Equal([.. Good, 0xFF, 0xFA, 9, 1, 5, 5], await _device.ReadAsync(13));
        _device.Unplug();
        await tool.PortsAsync("down", "radio");
        var events = (await tool.StopAsync()).Events();

        Assert.All(events, e => Assert.Matches(@"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z$", e.Text("time")));
        Assert.Equal(
            [
                "type=port port=radio state=open",
                "type=text port=radio text=ready",
                "type=mismatch port=radio id=1 payload=07 reason",
                """type=packet port=radio id=1 payload=1122 name=power fields={"millivolts":8721}""",
                "type=packet port=radio id=2 payload=ab",
                "type=send port=radio id=1 state=sent ref=a",
                """type=command name=ping state=queued ref=b request=1 final=False by=stdin values={"n":5}""",
                """type=command name=ping state=sent ref=b request=1 final=True by=stdin values={"n":5}""",
                "type=error reason ref=c",
                "type=port port=radio state=down reason",
            ],
            events[..^1].Select(Keys));
        Assert.Equal(
            "bytes_in=26 frame_bytes=13 noise_bytes=13 frames_in=2 bad_checksums=0 mismatches=1 " +
            "bytes_out=13 frames_out=2 restarts=1",
            Keys(events[^1].GetProperty("ports").GetProperty("radio")));
        Assert.Equal(("stats", "0"), (events[^1].Text("type"), events[^1].Text("dropped.stdout")));
    }

    [Fact]
    public async Task A_bad_request_costs_only_itself_and_the_end_of_input_stops_nothing()
    {
        using var tool = Run($"ports.radio.serial = \"{_device.Path}\"");
        await tool.PortsAsync("open", "radio");
        (string Request, string Type, string Reason)[] refusals =
        [
            ("{", "error", "not valid JSON"),
            ("[1]", "error", "is an object"),
            (new string('x', 200_000), "error", "at most 65536 bytes"),
            ("""{"port": "radio", "id": 256}""", "error", "0 to 255"),
            ("""{"port": "radio", "id": 1, "id": 2}""", "error", "not valid JSON"),
            ("""{"port": "radio", "id": 1, "paylaod": "11"}""", "error", "did you mean 'payload'?"),
            ("""{"port": "radio", "id": 1, "payload": "123"}""", "error", "pairs of hex digits"),
            ("""{"port": "radio", "id": 1, "\ud800": 1}""", "error", "not valid JSON"),
            ("""{"port": "raido", "id": 1}""", "send", "did you mean 'radio'?"),
            ($$"""{"port": "radio", "id": 1, "payload": "{{new string('0', 512)}}"}""", "send", "255"),
            ("""{"command": "arm"}""", "command", "'arm'"),
        ];
        foreach (var (request, type, reason) in refusals)
        {
            await tool.SendAsync(request);
            Assert.Contains(reason, (await tool.EventAsync(type)).Text("reason"));
        }

        await tool.Input.WriteAsync(
            "\r\n{\"port\": \"radio\", \"id\": 1, \"payload\": \"1122\", \"ref\": \"last\"}"u8.ToArray());
        tool.Input.Close();
        Assert.Equal("last", (await tool.EventAsync("send", e => e.Text("state") == "sent")).Text("ref"));
        Assert.Equal(Good, await _device.ReadAsync(Good.Length));
        await _device.WriteAsync(Good);
        await tool.EventAsync("packet");
        Assert.Equal("1", (await tool.StopAsync()).Events()[^1].Text("ports.radio.frames_out"));
    }

    [Fact]
    public async Task A_second_station_is_told_that_the_device_is_in_use_and_gets_it_when_the_first_stops()
    {
        using var first = new ToolProcess("run", "--port", _device.Path, "--json");
        await first.PortsAsync("open", "tty");
        using var second = new ToolProcess("run", "--port", _device.Path, "--baud", "9600");

        Assert.Contains("is in use", await second.LineAsync(line => line.Contains("port tty down")));
        await _device.WriteAsync(Good);
        await first.EventAsync("packet");
        Assert.Equal("", (await first.StopAsync()).Errors);
        await second.LineAsync(line => line.EndsWith("port tty open", StringComparison.Ordinal));
        Assert.StartsWith("warning: Port tty is down", (await second.StopAsync()).Errors);
    }

    [Fact]
    public async Task A_run_can_end_by_itself_and_finds_its_settings_in_the_folder()
    {
        _folder.Write("HOCON.conf", "capsule.ports.radio.serial = absent");

        var result = await ToolProcess.RunAsync(new ToolStart("run", "--for", "100ms") { Folder = _folder.Path });

        Assert.Equal(0, result.Status);
        Assert.StartsWith("stats port radio: 0 frames in", result.Lines[^1]);
    }

    private static string Keys(JsonElement json) => string.Join(' ', json.EnumerateObject()
        .Where(key => key.Name != "time").Select(key => key.Name == "reason" ? key.Name : $"{key.Name}={key.Value}"));

    private static async Task PacketsAsync(ToolProcess tool, string port, int count)
    {
        for (var i = 0; i < count; i++)
        {
            await tool.EventAsync("packet", e => e.Text("port") == port);
        }
    }

    private static async Task LastPacketsAsync(ToolProcess tool, params string[] ports)
    {
        foreach (var _ in ports)
        {
            await tool.EventAsync("packet", e => Launch.Frame(e) == Launch.Frames[^1]);
        }
    }

    private ToolProcess Run(string settings) =>
        new("run", "--json", "-c", _folder.Write("a.conf", $"capsule {{\n{settings}\n}}"));
}
