using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Akka.Actor;
using Capsule.Actors.Transports;
using Microsoft.Extensions.DependencyInjection;

namespace Capsule.Actors.Tests.Handlers;

public sealed class HandlerTests : StationTestKit
{
    private readonly ConcurrentQueue<int> _seen = new();

    private static StationBuilder Builder => new StationBuilder().AddPacket<Reading>();

    [Fact]
    public async Task An_actor_is_built_by_injection_and_can_answer()
    {
        using var services = new ServiceCollection().AddSingleton(_seen).BuildServiceProvider();
        var station = await StartStationAsync(Builder.WithServices(services).AddHandler<Doubler>(), "radio");

        await station["radio"].InjectAsync(new Reading(21));

        await station["radio"].ExpectWrittenAsync(new Reading(42));
        Assert.Equal([21], _seen);
    }

    [Fact]
    public async Task A_handler_gets_only_its_ports_and_ids()
    {
        var options = new SubscriptionOptions { Ports = ["a"], Ids = [2, 3] };
        var station = await StartStationAsync(
            Builder.AddHandler<PacketReceived>("some", e => _seen.Enqueue(e.Id), options), "a", "b");

        await station["a"].InjectAsync(1, []);
        await station["b"].InjectAsync(2, []);
        await station["a"].InjectAsync(3, []);

        Assert.Equal([3], _seen);
    }

    [Fact]
    public async Task A_handler_that_throws_loses_one_event_and_is_reported_without_a_flood()
    {
        var station = await StartStationAsync(
            Builder.AddHandler<PacketReceived<Reading>>("picky", e => _seen.Enqueue(10 / e.Packet.Value)), "radio");

        await station["radio"].InjectBytesAsync(
            [.. new[] { 0, 5, 0, 0, 2 }.SelectMany(value => new Reading(value).ToFrame())]);

        station.AllowHandlerFailures("picky");
        Assert.Equal([2, 5], _seen);
        Assert.Contains("picky threw DivideByZeroException", Assert.Single(station.All<ErrorReported>()).Reason);
        Assert.Equal(0, station["radio"].Stats.Restarts);
    }

    [Fact]
    public async Task A_handler_that_cannot_be_built_is_tried_again()
    {
        var attempts = 0;
        using var services = new ServiceCollection()
            .AddTransient(_ => ++attempts < 3 ? throw new IOException("not yet") : _seen).BuildServiceProvider();
        var station = await StartStationAsync(Builder.WithServices(services).AddHandler<Doubler>(), "radio");

        await station.ExpectEventAsync<ErrorReported>(error => error.Reason.Contains("not yet"));
        await station.AdvanceAsync(Seconds(5));
        await station["radio"].InjectAsync(new Reading(1));

        await station["radio"].ExpectWrittenAsync(new Reading(2));
    }

    [Fact]
    public async Task Only_a_blocked_handler_and_a_reader_who_never_reads_lose_data_and_it_is_counted()
    {
        using var release = new ManualResetEventSlim();
        var (device, entered) =
            (new MemoryDevice(), new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously));
        await using var station = Builder.AddPort("radio", device).AddHandler<PacketReceived>(
            "stuck", _ => { entered.TrySetResult(); release.Wait(); }, new() { Capacity = 10 }).Build(Sys);
        await station.StartAsync();
        await station.WaitUntilOpenAsync("radio");
        using EventSubscription deaf =
            station.Subscribe(new() { Name = "deaf", Capacity = 100 }), healthy = station.Subscribe();

        device.EmitBytes(new Reading(0).ToFrame());
        await entered.Task.WaitAsync(Stuck);
        device.EmitBytes([.. Enumerable.Range(1, 999).SelectMany(value => new Reading(value).ToFrame())]);
        device.Unplug();
        for (var value = 0; value < 1000; value++)
        {
            Assert.Equal(value, (await healthy.NextAsync<PacketReceived<Reading>>()).Packet.Value);
        }

        await deaf.NextAsync<PortStateChanged>(change => change.State == PortState.Down);
        Assert.InRange(station.Stats.Dropped["stuck"], 989, 990);
        Assert.Equal(deaf.Dropped, station.Stats.Dropped["deaf"]);
        Assert.InRange(deaf.Dropped, 1, 901);
        release.Set();
    }

    [Fact]
    public async Task An_asynchronous_handler_takes_one_event_at_a_time_on_the_virtual_clock()
    {
        var station = await StartStationAsync(
            Builder.AddHandler<PacketReceived<Reading>>("late", async (e, self) =>
            {
                await Task.Delay(Seconds(1), self.Time);
                await self.SendAsync(e.Port, e.Packet);
            }),
            "radio");

        await station["radio"].InjectBytesAsync([.. new Reading(1).ToFrame(), .. new Reading(2).ToFrame()]);

        await station["radio"].ExpectSilenceAsync(Ms(999));
        await station["radio"].ExpectWrittenAsync(new Reading(1), within: Ms(1));
        await station["radio"].ExpectWrittenAsync(new Reading(2), within: Seconds(1));
    }

    [Fact]
    public async Task A_thousand_subscribers_come_and_go_and_nothing_holds_on_to_them()
    {
        var station = await StartStationAsync(Builder, "radio");

        var gone = Enumerable.Range(0, 1000).Select(_ => SubscribeAndLeave(station.Station)).ToList();
        await station["radio"].InjectAsync(new Reading(1));
        GC.Collect();

        Assert.DoesNotContain(gone, queue => queue.IsAlive);
        Assert.Single(station.Station.Stats.Dropped);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference SubscribeAndLeave(Station station)
    {
        using var subscription = station.Subscribe();
        return new WeakReference(subscription.Events);
    }

    private sealed class Doubler : ReceiveActor
    {
        public Doubler(Station station, ConcurrentQueue<int> seen) => Receive<PacketReceived<Reading>>(e =>
        {
            seen.Enqueue(e.Packet.Value);
            _ = station.SendAsync(e.Port, new Reading(2 * e.Packet.Value));
        });
    }
}
