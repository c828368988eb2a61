using System.Globalization;

namespace Capsule.Actors.Tests.Commands;

/// <summary>
/// Random requests, unplugs and telemetry. Each request carries its number, so the wire shows whose a frame is.
/// </summary>
public sealed class CommandModelTests
{
    private const int Steps = 250;

    private static readonly string[] Names = ["plain", "toggle", "idem", "guarded", "abort"];
    private static readonly TimeSpan Expires = Ms(400);

    private static StationBuilder Builder => StationWith("""
        ports { a { serial = a, min-interval = 100ms, send-queue = 6 }, b { serial = b, max-rate = 200, settle = 150ms } }
        packets.status { id = 1, layout = ["u8 v"], stale-after = 700ms }
        commands {
          plain   { ports = [a], id = 0, layout = ["u16 n"], expires = 400ms }
          toggle  = ${capsule.commands.plain} { id = 1, ports = [a, b], verify = "status.v == 1", timeout = 500ms }
          idem    = ${capsule.commands.toggle} { id = 2, idempotent = true, retries = 2, verify = "status.v == 2" }
          guarded = ${capsule.commands.plain} { id = 3, ports = [b, a], requires = "status.v < 2" }
          abort   { ports = [a], id = 4, layout = ["u16 n"], emergency = true, repeat = 300ms, verify = "status.v == 3" }
        }
        """);

    [Fact]
    public async Task Every_request_ends_once_and_nothing_unwanted_is_written()
    {
        var ends = new HashSet<CommandState>();

        await Seeds.ForEachAsync(60, async seed =>
        {
            await using var station = await TestStation.StartAsync(Builder);
            var asked = await ActAtRandomAsync(station, new Random(seed));
            await station.Station.StopAsync();

            var history = station.History.ToList();
            foreach (var (number, outcome) in asked)
            {
                var end = await outcome.WaitAsync(Stuck);
                Check(history, number, end);
                ends.Add(end.State);
            }
        });

        Assert.Equal(Enum.GetValues<CommandState>().Except([CommandState.Queued]), ends.Order());
    }

    private static async Task<Dictionary<int, Task<CommandProgressed>>> ActAtRandomAsync(
        TestStation station, Random random)
    {
        var asked = new Dictionary<int, Task<CommandProgressed>>();
        for (var number = 0; number < Steps; number++)
        {
            var (port, tag) = (station.Ports[random.Next(2)], number.ToString(CultureInfo.InvariantCulture));
            switch (random.Next(100))
            {
                case < 45 and var roll:
                    asked[number] = station.Station.CommandAsync(new CommandRequest(Names[roll == 0 ? 4 : roll % 4])
                    {
                        Ref = tag,
                        Values = new Dictionary<string, string> { ["n"] = tag },
                    });
                    break;
                case < 60:
                    await port.InjectAsync(1, [(byte)random.Next(4)]);
                    break;
                case < 63:
                    await port.UnplugAsync();
                    break;
                case < 73:
                    port.PlugIn();
                    break;
                case < 79:
                    await station.Station.CancelAsync($"{number - random.Next(4)}");
                    break;
                default:
                    await station.AdvanceAsync(Ms(random.Next(400)));
                    break;
            }

            await station.AdvanceAsync(TimeSpan.Zero);
        }

        return asked;
    }

    private static void Check(List<StationEvent> history, int number, CommandProgressed end)
    {
        var steps = history.OfType<CommandProgressed>().Where(step => step.Ref == end.Ref).ToList();
        Assert.Same(end, Assert.Single(steps, step => step.IsFinal));
        Assert.Same(end, steps[^1]);

        int Place(StationEvent happened) => history.FindIndex(other => ReferenceEquals(other, happened));
        var writes = history.OfType<FrameWritten>()
            .Where(frame => BitConverter.ToUInt16(frame.Payload.Span) == number).ToList();
        Assert.All(
            writes, frame => Assert.True(Place(frame) < Place(end), $"request {number} was written after it ended"));
        if (end.State != CommandState.Cancelled)
        {
            Assert.Equal(
                end.State is CommandState.Sent or CommandState.Verified or CommandState.Unverified, writes.Count > 0);
        }

        foreach (var frame in writes.Where(_ => end.Name != "abort"))
        {
            var before = history[..Place(frame)];
            Assert.InRange(writes.Count(other => other.Port == frame.Port), 1, end.Name == "idem" ? 3 : 1);
            Assert.True(end.Name == "idem" ? writes[0].Since(steps[0]) < Expires : frame.Since(steps[0]) < Expires);
            Assert.DoesNotContain(
                before.Skip(Place(steps[0])), e => e is PortStateChanged change && change.Port == frame.Port);

            var aborts = before.OfType<CommandProgressed>().Where(step => step.Name == "abort")
                .GroupBy(step => step.Request);
            Assert.True(
                frame.Port != "a" || aborts.All(abort => abort.Last().IsFinal),
                $"request {number} left during an abort");
            if (end.Name == "guarded")
            {
                var status = before.OfType<PacketReceived>().Last();
                Assert.True(
                    status.Payload.Span[0] < 2 && frame.Since(status) <= Ms(700), $"request {number} passed its guard");
            }
        }
    }
}
