using System.Threading.Channels;
using Akka.Actor;
using Capsule.Actors.Transports;
using Microsoft.Extensions.DependencyInjection;

namespace Capsule.Actors.Tests.Handlers;

public sealed class HandlerLifeTests : StationTestKit
{
    private readonly Channel<string> _story = Channel.CreateUnbounded<string>();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Each_life_has_its_own_scope_and_is_disposed(bool isActor)
    {
        await using var services = new ServiceCollection().AddSingleton(_story.Writer).AddScoped<Scoped>()
            .BuildServiceProvider(validateScopes: true);
        var builder = new StationBuilder().WithServices(services);
        var station = await TestStation.StartAsync(
            isActor ? builder.AddHandler<FragileActor>() : builder.AddHandler<Fragile>(), "radio");

        await station["radio"].InjectAsync(1, []);
        await station.ExpectHandlerFailureAsync();
        await station.DisposeAsync();

        string[] life = ["scope", "handler ends", "scope ends"];
        var told = await _story.Reader.ReadAllAsync().Take(6).ToListAsync().AsTask().WaitAsync(Stuck);
        Assert.Equal([.. life, .. life], told);
    }

    [Fact]
    public async Task A_handler_can_be_added_while_the_station_runs()
    {
        var station = await StartStationAsync(new StationBuilder().AddPacket<Reading>(), "radio");
        await station["radio"].InjectAsync(new Reading(1));

        await station.Station.AddHandlerAsync<PacketReceived<Reading>>(
            "echo", e => station.Station.SendAsync(e.Port, e.Packet));
        await station["radio"].InjectAsync(new Reading(2));

        await station["radio"].ExpectWrittenAsync(new Reading(2));
        await Assert.ThrowsAsync<ArgumentException>(
            () => station.Station.AddHandlerAsync("echo", (StationEvent _) => { }));
    }

    [Fact]
    public void A_delegate_for_a_packet_that_was_not_added_is_refused() => Assert.Contains(
        "call AddPacket<Reading>()",
        Assert.ThrowsAny<ArgumentException>(
            () => new StationBuilder().AddHandler("deaf", (PacketReceived<Reading> _) => { }).Build()).Message);

    [Theory]
    [InlineData(false, "radio", "call AddPacket<Reading>()")]
    [InlineData(true, "raido", "did you mean 'radio'?")]
    public async Task A_deaf_actor_is_warned_of_and_its_silence_proves_nothing(bool adds, string port, string mend)
    {
        var builder = new StationBuilder().AddHandler<Listener>(new() { Ports = [port] });
        var station = await StartStationAsync(adds ? builder.AddPacket<Reading>() : builder, "radio");

        var failure = await Assert.ThrowsAsync<StationAssertionException>(
            () => station["radio"].ExpectSilenceAsync(Seconds(1)));

        Assert.Contains(mend, failure.Message);
        Assert.Contains(mend, Assert.Single(station.Station.Plan.Warnings));
    }

    [Fact]
    public async Task A_subscription_to_a_mistyped_port_is_warned_of()
    {
        var station = await StartStationAsync("radio");

        await EventFilter.Warning(contains: "did you mean 'radio'?").ExpectOneAsync(Stuck, () =>
        {
            station.Station.Subscribe(new() { Ports = ["raido"] }).Dispose();
            return Task.CompletedTask;
        });
    }

    [Fact]
    public async Task A_device_that_a_port_holds_cannot_be_added_again()
    {
        using var device = new PluggableDevice();
        await using var station = await new StationBuilder().AddSerialPort("radio", device.Path).StartAsync();

        var refusal = await Assert.ThrowsAsync<ArgumentException>(
            () => station.AddPortAsync("again", SerialDevice.At(device.Path, new() { Baud = 9600 })));

        Assert.StartsWith("Port radio has this device already", refusal.Message);
        await station.PausePortAsync("radio");
        await station.AddPortAsync("again", SerialDevice.At(device.Path));
        await station.WaitUntilOpenAsync("again").WaitAsync(Stuck);
    }

    private sealed class Scoped : IAsyncDisposable
    {
        public Scoped(ChannelWriter<string> story) => (Story = story).TryWrite("scope");

        public ChannelWriter<string> Story { get; }

        public ValueTask DisposeAsync() => Story.WriteAsync("scope ends");
    }

    private sealed class Fragile(Scoped scoped) : IStationHandler, IDisposable
    {
        public void Handle(StationEvent e) => Assert.False(e is PacketReceived);

        public void Dispose() => scoped.Story.TryWrite("handler ends");
    }

    private sealed class FragileActor(Scoped scoped) : UntypedActor, IDisposable
    {
        public void Dispose() => scoped.Story.TryWrite("handler ends");

        protected override void OnReceive(object message) => Assert.False(message is PacketReceived);
    }

    private sealed class Listener : ReceiveActor
    {
        public Listener() => Receive<PacketReceived<Reading>>(_ => { });
    }
}
