using Akka.Actor;
using Akka.Event;

namespace Capsule.Actors.Tests.Kit;

/// <summary>One history and the right verdict, every time. <c>.ci/verdicts</c> repeats these under load.</summary>
public sealed class VerdictTests
{
    private static readonly int Runs = int.TryParse(Environment.GetEnvironmentVariable("CAPSULE_RUNS"), out var runs)
        ? runs
        : 2;

    private static StationBuilder Builder => new StationBuilder().AddPacket<Reading>();

    [Fact]
    public async Task A_handler_that_awaits_its_sends_has_one_history()
    {
        var histories = await RepeatAsync(async () =>
        {
            var count = 0;
            using var device = new SimulatedDevice().Every(Ms(100), () => new Reading(++count));
            await using var station = await TestStation.StartAsync(Builder.AddPort("radio", device).AddHandler<Echo>());

            await station.AdvanceAsync(Seconds(15));

            Assert.Equal(150, station.All<FrameWritten>().Count);
            return string.Join('\n', station.History.Select(e => $"{e.Time:O} {TrafficText.Of(e, station.Station)}"));
        });

        Assert.Single(histories.Distinct());
    }

    [Theory]
    [InlineData("throws", "Unexpectedly, handler Sly threw InvalidDataException: broken")]
    [InlineData("timer", "but got: radio <- id 7 [02000000] = Reading { Value = 2 }")]
    [InlineData("child", "but got: radio <- id 7 [01000000]")]
    [InlineData("subscriber", "but got: radio <- id 7 [01000000]")]
    public async Task Silence_is_not_found_where_there_is_none(string way, string verdict)
    {
        var messages = await RepeatAsync(async () =>
        {
            await using var station =
                await TestStation.StartAsync(way == "subscriber" ? Builder : Builder.AddHandler<Sly>(), way, "radio");
            if (way == "subscriber")
            {
                var system = station.Station.System;
                system.EventStream.Subscribe<PacketReceived>(system.ActorOf(Props.Create<Echo>(station.Station)));
            }

            await station[way].InjectAsync(new Reading(1));

            return (await Assert.ThrowsAsync<StationAssertionException>(
                () => station["radio"].ExpectSilenceAsync(Seconds(60)))).Message;
        });

        Assert.Contains(verdict, Assert.Single(messages.Distinct()));
    }

    private static async Task<string[]> RepeatAsync(Func<Task<string>> scenario)
    {
        var results = new string[Runs];
        await Parallel.ForAsync(
            0, Runs, new ParallelOptions { MaxDegreeOfParallelism = 8 }, async (i, _) => results[i] = await scenario());
        return results;
    }

    private sealed class Echo : ReceiveActor
    {
        public Echo(Station station) =>
            ReceiveAsync<PacketReceived<Reading>>(async e => await station.SendAsync("radio", e.Packet));
    }

    private sealed class Sly : ReceiveActor, IWithTimers
    {
        public Sly(Station station)
        {
            var child = Context.ActorOf(Props.Create<Echo>(station));
            Receive<PacketReceived>(e => e.Port == "child", child.Forward);
            Receive<PacketReceived>(e => e.Port == "timer", _ =>
                Timers.StartSingleTimer(0, new Reading(2), Seconds(30)));
            Receive<PacketReceived>(e => e.Port == "throws", _ => throw new InvalidDataException("broken"));
            ReceiveAsync<Reading>(reading => station.SendAsync("radio", reading));
            ReceiveAny(_ => { });
        }

        public ITimerScheduler Timers { get; set; }
    }
}
