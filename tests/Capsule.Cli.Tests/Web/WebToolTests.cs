using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Capsule.Cli.Tests.Web;

public sealed class WebToolTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Send_exits_as_the_command_ends()
    {
        await using var served = await Served.StartAsync();
        Task<ToolResult> Send(params string[] arguments) =>
            ToolProcess.RunAsync(["send", .. arguments, "--url", $"{served.Url}"]);

        Assert.Equal(new(1, "fire refused: fire is hazardous; confirm it with --yes\n", ""), await Send("fire"));
        Assert.Equal(new(0, "fire sent\n", ""), await Send("fire", "--yes"));
        Assert.Equal("sent", Assert.Single((await Send("set", "level=0x10", "--json")).Events()).Text("state"));
        Assert.Equal(2, (await Send("set", "level")).Status);
        Assert.Equal(2, served.Station.Stats.Ports["radio"].FramesOut);

        await served.Station.StopAsync();
        Assert.Contains("nothing was sent: no station answers", (await Send("abort")).Errors);
    }

    [Theory]
    [InlineData("certificate = own.pem, certificate-key = own.key")]
    [InlineData("certificate = own.pfx, certificate-password = hush")]
    public async Task Send_takes_address_token_and_certificate_from_the_settings(string certificate)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var own = new CertificateRequest("CN=station", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        _folder.Write("own.pem", own.ExportCertificatePem());
        _folder.Write("own.key", key.ExportPkcs8PrivateKeyPem());
        _folder.Write("own.pfx", own.Export(X509ContentType.Pkcs12, "hush"));
        var web = $"listen = {FreePort.Next()}, token = go, {certificate}";
        _folder.Write("HOCON.conf", $"capsule.web {{ {web} }}");
        await using var served = await Served.StartAsync(web.Replace("own.", _folder.PathOf("own.")));

        var trusting = await ToolProcess.RunAsync(new ToolStart("send", "fire", "--yes") { Folder = _folder.Path });
        var wary = await ToolProcess.RunAsync("send", "fire", "--yes", "--url", $"{served.Url}");

        Assert.Equal(("https", new ToolResult(0, "fire sent\n", "")), (served.Url.Scheme, trusting));
        Assert.Contains("no certificate that is trusted", wary.Errors);
        Assert.Equal(1, served.Station.Stats.Ports["radio"].FramesOut);
    }

    [Fact]
    public async Task A_station_without_a_web_section_never_loads_ASP_NET_Core()
    {
        using var tool = new ToolProcess("run", "--port", _folder.PathOf("absent"), "--json");
        await tool.PortsAsync("down", "absent");

        Assert.DoesNotContain("/Microsoft.AspNetCore.Server", await File.ReadAllTextAsync($"/proc/{tool.Id}/maps"));
    }

    [Fact]
    public async Task A_signal_ends_open_streams_and_a_request_that_never_finishes()
    {
        using var tool = new ToolProcess("run", "--port", _folder.PathOf("absent"), "--web", "0", "--json");
        var url = await tool.ConsoleAsync();
        using var unfinished = new TcpClient("127.0.0.1", url.Port);
        await unfinished.GetStream().WriteAsync(
            "POST /api/send HTTP/1.1\r\nHost: localhost\r\n"u8.ToArray());
        await unfinished.GetStream().WriteAsync(
            "Content-Type: application/json\r\nContent-Length: 9\r\n\r\n{"u8.ToArray());
        using var http = new HttpClient();
        using var stream = new EventStream(await http.GetStreamAsync(new Uri(url, "api/events")));

        var result = await tool.StopAsync();

        Assert.Equal(0, result.Status);
        Assert.DoesNotContain("error", result.Errors);
        Assert.Equal("stats", (await stream.ReadAsync())[^1].Text("type"));
    }

    [Fact]
    public async Task Only_replay_serves_files_and_it_sends_nothing()
    {
        var settings = _folder.Write("web.conf", "capsule.web.listen = 0");
        var recording = TestData.PathOf("recording-v1/launch.mcap");
        var decode = await ToolProcess.RunAsync("decode", "-", "-c", settings);
        var export = await ToolProcess.RunAsync(
            "export", recording, "-c", settings, "--format", "csv", "--out", _folder.PathOf("out"));
        Assert.Equal((0, 0), (decode.Status, export.Status));
        Assert.DoesNotContain("console", decode.Errors + export.Errors);

        using var replay = new ToolProcess("replay", recording, "-c", settings, "--speed", "max", "--stay");
        using var http = new HttpClient { BaseAddress = await replay.ConsoleAsync() };
        await replay.ErrorLineAsync("The recording has ended");
        var status = System.Text.Json.JsonElement.Parse(await http.GetStringAsync("api/status"));

        Assert.Equal(("true", "29"), (status.Text("replay"), status.Text("packets.flight.received")));
        Assert.Equal(HttpStatusCode.Forbidden, (await http.PostAsync("api/ports/radio/pause", null)).StatusCode);
        Assert.Equal(0, (await replay.StopAsync()).Status);
    }
}
