using Capsule.Actors.Recording;
using Capsule.Actors.Tests.Recording;
using Capsule.Protocol;

namespace Capsule.Actors.Tests.Telemetry;

public sealed class DeviceClockTests : IDisposable
{
    private const string Stand = """
        packets.stand { id = 7, layout = ["u16 ms", "f32 load"], clock = ms, fields.load.alarm = [-50, 3000]
                        derived.impulse.formula = "integral(load)" }
        """;

    private readonly TempFolder _folder = new();

    private string Recordings => _folder.PathOf("in");

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_thrust_curve_in_bursts_has_its_true_impulse_live_in_replay_and_in_an_export()
    {
        const double Peak = 4000, Burn = 6, Impulse = 2 * Peak * Burn / Math.PI;
        var (random, live) = (new Random(17), await LiveRun.StartAsync(new(Recordings), Stand));
        await using (live)
        {
            // 100 samples a second, several to a read, and the 16-bit clock wraps during the burn.
            for (var ms = 0; ms < 8000;)
            {
                var burst = Enumerable.Range(0, random.Next(1, 6)).Select(i => ms + (10 * i)).ToList();
                ms += 10 * burst.Count;
                await live.EmitAsync(
                    [.. burst.SelectMany(at => Frame(62_000 + at, Thrust(at / 1000.0)))], random.Next(20 * burst.Count));
            }

            await live.Station.AcknowledgeAsync("*", "ada");
        }

        var packets = live.Events.OfType<PacketReceived>().ToList();
        Assert.Equal(Impulse, (double)packets[^1].ReadField("impulse"), Impulse * 1e-4);
        Assert.All(packets.Zip(packets.Skip(1)), pair => Assert.Equal(Ms(10), pair.Second.Sampled - pair.First.Sampled));
        Assert.Equal(LiveRun.AsJson(live.Events), LiveRun.AsJson(await LiveRun.ReplayAsync(Recordings)));

        var options = new ExportOptions(ExportFormat.Csv, _folder.PathOf("out")) { Station = () => LiveRun.Builder() };
        var rows = File.ReadAllLines(Assert.Single(await StationRecording.Open(Recordings).ExportAsync(options)));
        Assert.Equal("time,port,ms,load,impulse,received", rows[0]);
        Assert.Equal(rows.Length, rows.DistinctBy(row => row.Split(',')[0]).Count());

        static double Thrust(double seconds) => seconds < Burn ? Peak * Math.Sin(Math.PI * seconds / Burn) : 0;
    }

    [Fact]
    public async Task A_reboot_adds_only_the_time_that_passed_and_a_replay_resets_where_the_station_did()
    {
        var events = new List<StationEvent>();
        for (var run = 0; run < 2; run++)
        {
            var live = await LiveRun.StartAsync(new(Recordings), Stand);
            await using (live)
            {
                foreach (var ms in new[] { 30_000, 31_000, 5, 1005 }) await live.EmitAsync(Frame(ms, 1), 1000);
                await live.Station.ResetAsync("stand");
                foreach (var ms in new[] { 2005, 3005 }) await live.EmitAsync(Frame(ms, 1), 1000);
            }

            events.AddRange(live.Events);
        }

        Assert.Equal([0, 1, 2, 3, 0, 1, 0, 1, 2, 3, 0, 1], Impulses(events));
        Assert.Equal(Impulses(events), Impulses(await LiveRun.ReplayAsync(Recordings)));

        static IEnumerable<double> Impulses(List<StationEvent> events) =>
            events.OfType<PacketReceived>().Select(packet => (double)packet.ReadField("impulse"));
    }

    private static byte[] Frame(int ms, double load) =>
        FrameEncoder.Encode(7, [.. BitConverter.GetBytes((ushort)ms), .. BitConverter.GetBytes((float)load)]);
}
