using System.Globalization;

namespace Capsule.Actors.Tests.Timing;

public sealed class BootClockTests
{
    // Uptime includes sleep. To see the two clocks part, run this under `unshare --time --boottime 100000`.
    [Fact]
    public async Task A_stations_timestamps_are_the_machines_uptime()
    {
        static double Uptime() =>
            double.Parse(File.ReadAllText("/proc/uptime").Split(' ')[0], CultureInfo.InvariantCulture);
        await using var station = new StationBuilder().Build();

        var (before, now, after) = (Uptime(), station.Time.GetElapsedTime(0).TotalSeconds, Uptime());

        Assert.InRange(now, before, after + 0.02);
    }
}
