namespace Capsule.Actors.Tests.Rigs;

public sealed class RigFramingTests : StationTestKit
{
    [Fact]
    public async Task A_script_sends_lines_and_wide_ids()
    {
        using var folder = new TempFolder();
        var station = await StartStationAsync(
            StationWith("ports { supply { serial = a, framing = lines }, gps { serial = b, framing = ubx } }"));

        var report = await station.RunAsync(Rig.FromFile(folder.Write("rig.conf", """
            rig.steps = [{ send = supply, text = "OUTP ON" }, { send = gps, id = 0x0601, payload = "f005" }]
            """)));

        Assert.True(report.Passed);
        await station["supply"].ExpectLineAsync("OUTP ON");
        await station["gps"].ExpectWrittenAsync(0x0601u, [0xF0, 0x05]);
    }
}
