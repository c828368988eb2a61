using System.Net;
using System.Net.Sockets;

namespace Capsule.Cli.Tests;

public sealed class DescriptorLimitTests
{
    [Fact]
    public async Task Ports_beyond_the_limit_go_down_alone_with_the_mend()
    {
        using var folder = new TempFolder();
        using var peer = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        var ports = Enumerable.Range(0, 400).Select(i => $"p{i}.udp = \"{peer.Client.LocalEndPoint}\"");
        var settings = folder.Write("many.conf", $"capsule.ports {{ {string.Join('\n', ports)} }}");
        using var tool = new ToolProcess(new ToolStart("run", "--json", "-c", settings) { OpenFiles = 400 });

        await tool.ErrorLineAsync("limit of 400 open files; raise it with `ulimit -n`");
        var result = await tool.StopAsync();

        Assert.Equal(0, result.Status);
        Assert.Contains(result.Events("port"), port => port.Text("state") == "open");
        Assert.Single(result.Events("stats"));
    }
}
