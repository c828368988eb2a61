using static Capsule.Actors.Cluster.Tests.Processes.Site;

namespace Capsule.Actors.Cluster.Tests.Processes;

public sealed class ShippedTests
{
    public static readonly string Folder = Path.Join(AppContext.BaseDirectory, "shipped");

    [Fact]
    public async Task The_shipped_pad_and_control_room_work_together()
    {
        await using var site = new Site();
        var (padPort, controlPort) = (FreePort.Next(), FreePort.Next());
        ToolProcess control = null;
        await InTurnAsync(() =>
        {
            Start("pad", padPort, controlPort);
            return (control = Start("control", controlPort, padPort)).PortsAsync("open", "pad/radio", "pad/pad");
        });

        await control.SendAsync("""{"command": "abort"}""");

        Assert.Equal("verified", (await control.EventAsync("command", e => e.Text("final") == "true")).Text("state"));
        Assert.Empty((await control.StopAsync()).Events("error"));

        ToolProcess Start(string name, int listen, int seed) => site.Run(name, $$"""
            include "{{Folder}}/config/{{name}}.conf"
            capsule { web = null, record.directory = {{name}} }
            capsule.cluster { listen = {{At(listen)}}, seeds = [{{At(seed)}}] }
            """);
    }
}
