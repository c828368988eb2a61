using Akka.Actor;
using Akka.Hosting;
using Capsule.Actors.Transports;

namespace Capsule.Actors.Tests.Stations;

public sealed class ActorTreeTests : StationTestKit
{
    public static IEnumerable<object[]> Deaths =>
        from path in (string[])["/ports/a/port", "/ports/a/decoder", "/ports/a/encoder", "/ports/a", "/ports", ""]
        from kills in (bool[])[false, true]
        select new object[] { path, kills };

    [Theory]
    [MemberData(nameof(Deaths))]
    public async Task The_death_of_any_of_a_ports_actors_is_reported_and_mended(string path, bool kills)
    {
        var station = await StartStationAsync(StationWith("ports.a { serial = a, min-interval = 1s }"));
        await station.Station.SendAsync("a", 1, default);
        var waiting = station.Station.SendAsync("a", 2, default);
        await station["a"].InjectBytesAsync([0xFF, 0xFA, 1]);
        var actor = await FindAsync($"/user/capsule{path}");

        await WatchAsync(actor);
        actor.Tell(kills ? Kill.Instance : PoisonPill.Instance);
        await ExpectTerminatedAsync(actor, Stuck);
        var down = await station["a"].ExpectStateAsync(PortState.Down);
        await AwaitAssertAsync(async () =>
        {
            await station.AdvanceAsync(Seconds(1));
            Assert.Equal(PortState.Open, station["a"].Stats.State);
        }, Stuck);

        Assert.NotEmpty(down.Reason);
        Assert.Equal(SendState.Failed, (await waiting.WaitAsync(Stuck)).State);
        Assert.Equal(3, station["a"].Stats.NoiseBytes);
        await station["a"].InjectAsync(5, [1]);
        await station.ExpectEventAsync<PacketReceived>(packet => packet.Id == 5);
        _ = station.Station.SendAsync("a", 3, default);
        await station.ExpectEventAsync<FrameWritten>(frame => frame.Id == 3);
    }

    [Fact]
    public async Task A_paused_port_stays_paused_when_its_supervisor_is_made_again()
    {
        var station = await StartStationAsync("a");
        await station.Station.PausePortAsync("a");

        (await FindAsync("/user/capsule/ports/a")).Tell(Kill.Instance);
        Assert.Contains("'supervisor' of port a", (await station.ExpectEventAsync<ErrorReported>()).Reason);
        await station.AdvanceAsync(Seconds(10));

        Assert.Equal(PortState.Paused, station["a"].Stats.State);
        await station.Station.ResumePortAsync("a");
        await station["a"].ExpectStateAsync(PortState.Open);
    }

    [Fact]
    public async Task A_handler_has_its_path_and_is_in_the_registry()
    {
        await StartStationAsync(new StationBuilder().AddHandler<Echo>());

        Assert.Equal(await FindAsync("/user/capsule/handlers/Echo"), ActorRegistry.For(Sys).Get<Echo>());
        Assert.Equal("hello", await ActorRegistry.For(Sys).Get<Echo>().Ask<string>("hello", Stuck));
    }

    [Fact]
    public async Task Deciders_choose_what_follows_a_failure()
    {
        var calls = 0;
        var station = await StartStationAsync(new StationBuilder()
            .AddPort("a", new MemoryDevice(), new() { Decider = _ => Directive.Stop })
            .AddHandler<PacketReceived>(
                "once",
                (PacketReceived _) => Assert.Fail($"call {++calls}"),
                new() { Decider = _ => Directive.Stop }));

        await station["a"].InjectAsync(1, [1]);
        await station["a"].InjectAsync(1, [2]);
        await station.ExpectHandlerFailureAsync("once");
        await station["a"].UnplugAsync();
        station["a"].PlugIn();
        await station.AdvanceAsync(Seconds(60));

        Assert.Equal((1, PortState.Down), (calls, station["a"].Stats.State));
        Assert.Contains("and is stopped", Assert.Single(station.All<ErrorReported>()).Reason);
        await station.Station.ResumePortAsync("a");
        await station["a"].ExpectStateAsync(PortState.Open);
    }

    [Theory]
    [InlineData(true, "no answer")]
    [InlineData(false, "its input has ended")]
    public async Task A_transport_that_breaks_its_contract_takes_its_port_down(bool refusalThrows, string reason)
    {
        await using var station = new StationBuilder().AddPort("a", new Broken(refusalThrows)).Build();
        using var events = station.Subscribe();
        await station.StartAsync();
        await events.NextAsync<PortStateChanged>();

        var result = await station.SendAsync("a", 1, default).WaitAsync(Stuck);

        Assert.Contains(reason, (await events.NextAsync<PortStateChanged>()).Reason);
        Assert.True(!refusalThrows || result.State == SendState.Failed);
    }

    [Fact]
    public async Task A_stop_that_races_with_the_start_or_a_new_port_leaves_no_device_open()
    {
        for (var round = 0; round < 20; round++)
        {
            MemoryDevice first = new(), late = new();
            await using var station = new StationBuilder().AddPort("first", first).Build();
            var racers = Task.WhenAll(
                Task.Run(() => station.StartAsync()), Task.Run(() => station.AddPortAsync("late", late)));
            Thread.SpinWait(round * 5000);

            await station.StopAsync();
            await Task.WhenAny(racers).WaitAsync(Stuck);
            await Task.WhenAll(station.Ports.All.Select(port => port.Stopped.Task)).WaitAsync(Stuck);

            Assert.Equal((false, false), (first.IsOpen, late.IsOpen));
        }
    }

    private Task<IActorRef> FindAsync(string path) => Sys.ActorSelection(path).ResolveOne(Stuck);

    private sealed class Echo : ReceiveActor
    {
        public Echo() => Receive<string>(text => Sender.Tell(text));
    }

    private sealed class Broken(bool refusalThrows) : ITransportFactory, ITransport
    {
        public string Description => "a broken device";

        public string Refusal => refusalThrows ? throw new InvalidOperationException("no answer") : null;

        public ITransport Create(TransportContext context) => this;

        public ValueTask OpenAsync(CancellationToken cancellationToken) => default;

        public ValueTask<TransportRead> ReadAsync(Memory<byte> buffer) =>
            refusalThrows ? new(new TaskCompletionSource<TransportRead>().Task) : new(new TransportRead(0));

        public ValueTask WriteAsync(ReadOnlyMemory<byte> frame) => default;

        public ValueTask DisposeAsync() => default;
    }
}
