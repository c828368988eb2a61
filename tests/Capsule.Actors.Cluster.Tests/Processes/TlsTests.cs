using System.Diagnostics;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using System.Text.RegularExpressions;
using static Capsule.Actors.Cluster.Tests.Processes.Site;

namespace Capsule.Actors.Cluster.Tests.Processes;

public sealed partial class TlsTests
{
    [FactWith("openssl")]
    public async Task With_the_manuals_certificates_a_peer_joins_and_one_with_another_or_none_is_kept_out()
    {
        await using var site = new Site();
        await MakeCertificatesAsync(site.Folder.PathOf("ours"));
        await MakeCertificatesAsync(site.Folder.PathOf("theirs"));
        var padPort = FreePort.Next();
        var seeds = $"seeds = [{At(padPort)}]";
        ToolProcess pad = null, stranger = null, control = null;
        await InTurnAsync(async () =>
        {
            // The stranger trusts the pad, so only the pad's own check stands in its way.
            pad = site.Start("pad", padPort, Tls("ours/pad"), site.Radio);
            stranger = site.Start("stranger", FreePort.Next(), $"{seeds}, {Tls("theirs/control")}");
            await site.PowerAsync(pad);
            await pad.EventAsync("error", e => e.Text("reason").Contains("kept out for its certificate 'CN=control'"));
        });
        Assert.False(await IsServedWithoutCertificateAsync(padPort, site.Folder.PathOf("ours/pad.crt")));

        var ours = $"{seeds}, {Tls("ours/control")}";
        await InTurnAsync(() => site.JoinAsync(control = site.Start("control", FreePort.Next(), ours)));
        Assert.Equal("refused", (await SetAsync(stranger, 1)).Text("state"));
        await VerifyAsync(control, 2);

        var outside = await stranger.StopAsync();
        Assert.Empty(outside.Events("packet"));
        Assert.Contains("other nodes will refuse", outside.Errors);
        Assert.Equal([2], site.Orders);

        // Of two nodes the seed is killed, and the other must not stay an island.
        site.Kill(pad);
        await PortAsync(control, "down");
        await InTurnAsync(() =>
        {
            site.Start("pad", padPort, Tls("ours/pad"), site.Radio);
            return site.TelemetryAsync(control).WithinAsync(30);
        });
    }

    private static string Tls(string node) =>
        $"tls {{ certificate = {node}.crt, key = {node}.key, authority = ours/team.crt }}";

    private static async Task MakeCertificatesAsync(string folder)
    {
        var commands = OpenSslBlock().Match(await File.ReadAllTextAsync(Path.Join(ShippedTests.Folder, "cluster.md")))
            .Groups[1].Value;
        using var shell = Process.Start(new ProcessStartInfo("sh", ["-ec", commands])
        {
            WorkingDirectory = Directory.CreateDirectory(folder).FullName,
            RedirectStandardError = true,
        });
        var errors = await shell.StandardError.ReadToEndAsync();
        await shell.WaitForExitAsync();
        Assert.True(shell.ExitCode == 0, errors);
    }

    // A node keeps a silent caller for its handshake timeout, so what tells is whether the handshake is refused.
    private static async Task<bool> IsServedWithoutCertificateAsync(int port, string nodeCertificate)
    {
        using var expected = X509CertificateLoader.LoadCertificateFromFile(nodeCertificate);
        using var client = new TcpClient();
        await client.ConnectAsync(IPAddress.Loopback, port);
        await using var tls = new SslStream(client.GetStream(), false, (_, shown, _, _) => expected.Equals(shown));
        try
        {
            await tls.AuthenticateAsClientAsync("pad");
            return await tls.ReadAsync(new byte[1]).AsTask().WaitAsync(TimeSpan.FromSeconds(4)) > 0;
        }
        catch (Exception error) when (error is IOException or AuthenticationException or TimeoutException)
        {
            return error is TimeoutException;
        }
    }

    [GeneratedRegex("```sh\n(openssl[^`]+)```")]
    private static partial Regex OpenSslBlock();
}
