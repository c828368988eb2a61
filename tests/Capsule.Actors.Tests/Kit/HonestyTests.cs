using Akka.Actor;
using Capsule.Actors.Transports;

namespace Capsule.Actors.Tests.Kit;

/// <summary>The kit sees the user's code, or says that it cannot.</summary>
public sealed class HonestyTests : StationTestKit
{
    private static StationBuilder Crashing =>
        new StationBuilder().AddHandler("guard", (PacketReceived _) => Assert.Fail("broken"));

    [Fact]
    public async Task A_failure_that_nothing_expected_fails_the_end_of_the_test()
    {
        var station = await TestStation.StartAsync(Crashing, "radio");
        await station["radio"].InjectAsync(1, []);
        await station["radio"].InjectAsync(1, []);

        Assert.Equal("broken", (await station.ExpectHandlerFailureAsync("guard")).Message);

        Assert.Contains("handler guard threw", await FailureOf(() => station.DisposeAsync().AsTask()));
    }

    [Fact]
    public async Task A_seed_fails_on_a_crash_and_tells_of_it_once()
    {
        var failure = await Assert.ThrowsAsync<StationAssertionException>(() => Seeds.ForEachAsync(
            2, async _ => await (await StartStationAsync(Crashing, "radio"))["radio"].InjectAsync(1, [])));

        Assert.StartsWith("Seed 1 is the first", failure.Message);
        Assert.Equal(2, failure.ToString().Split("The last traffic").Length);
    }

    [Fact]
    public async Task Any_actor_that_throws_is_a_failure_and_its_timers_keep_virtual_time()
    {
        var station = await StartStationAsync("radio");
        Sys.Scheduler.ScheduleTellOnce(Seconds(5), Sys.ActorOf(Props.Create<Fragile>(), "fragile"), 1, TestActor);

        Assert.IsType<InvalidDataException>(await station.ExpectHandlerFailureAsync("fragile"));
        Assert.Equal(Seconds(5), station.Clock.Elapsed);
    }

    [Fact]
    public async Task Silence_is_not_vouched_for_while_a_handler_awaits_the_outside_world()
    {
        var outside = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var station = await StartStationAsync(
            new StationBuilder().AddHandler<PacketReceived>("io", async (e, self) =>
            {
                await outside.Task;
                await self.SendAsync(e.Port, 2, default);
            }),
            "radio");
        await station["radio"].InjectAsync(1, []);

        station.Patience = TimeSpan.Zero;
        Assert.Contains("cannot tell: handler io awaits", await FailureOf(Silence));
        station.Patience = Stuck;
        var verdict = FailureOf(Silence);
        outside.SetResult();
        Assert.Contains("but got: radio <- id 2", await verdict);

        Task Silence() => station["radio"].ExpectSilenceAsync(Seconds(1));
    }

    [Fact]
    public async Task Handlers_that_block_on_a_send_or_leave_their_context_are_waited_for()
    {
        var builder = new StationBuilder()
            .AddHandler<PacketReceived>(
                "blocks", (e, self) => Task.FromResult(self.SendAsync(e.Port, 2, default).Result))
            .AddHandler<PacketReceived>("leaves", SendTwiceAsync);
        var station = await StartStationAsync(builder, "radio");

        await station["radio"].InjectAsync(1, []);

        Assert.Equal([2, 3, 4], station.All<FrameWritten>().Select(frame => (int)frame.Id).Order());
    }

    [Fact]
    public async Task Awaiting_an_unanswered_command_fails_with_the_mend()
    {
        var station = await StartStationAsync(
            StationWith("""
                packets.tank { id = 1, layout = ["u8 bar"] }
                commands.go { ports = [radio], id = 9, layout = [], verify = "tank.bar == 1" }
                """),
            "radio");
        station.HangsAfter = Ms(100);

        var message = await FailureOf(() => station.Station.CommandAsync("go").WaitAsync(Stuck));

        Assert.StartsWith("Awaiting command go would hang", message);
        Assert.Contains("RequestAsync and ExpectCommandAsync", message);
    }

    [Fact]
    public async Task A_port_that_is_added_later_is_virtual_and_its_dropped_frames_are_shown()
    {
        var station = await StartStationAsync();
        await station.Station.AddPortAsync("late", new MemoryDevice());
        await station["late"].ExpectStateAsync(PortState.Open);
        (station.Patience, station["late"].Faults.Options) = (TimeSpan.Zero, new() { DropFrame = 1 });

        await station["late"].InjectAsync(3, []);

        Assert.Contains("late -> id 3 is dropped", await FailureOf(() => station.ExpectEventAsync<PacketReceived>()));
    }

    private static async Task SendTwiceAsync(PacketReceived e, Station station)
    {
        await station.SendAsync(e.Port, 3, default).ConfigureAwait(false);
        await station.SendAsync(e.Port, 4, default).ConfigureAwait(false);
    }

    private static async Task<string> FailureOf(Func<Task> act) =>
        (await Assert.ThrowsAsync<StationAssertionException>(act)).Message;

    private sealed class Fragile : UntypedActor
    {
        protected override void OnReceive(object message) => throw new InvalidDataException();
    }
}
