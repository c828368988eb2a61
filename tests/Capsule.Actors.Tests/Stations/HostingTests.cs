using Akka.Actor;
using Akka.Hosting;
using Capsule.Actors.Transports;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Capsule.Actors.Tests.Stations;

public sealed class HostingTests : IDisposable
{
    private readonly CancellationTokenSource _patience = new(TimeSpan.FromSeconds(30));

    public void Dispose() => _patience.Dispose();

    [Fact]
    public async Task A_hosted_actor_gets_typed_packets_and_its_dependencies_and_answers_on_the_wire()
    {
        using var device = new PluggableDevice();
        var builder = Host.CreateEmptyApplicationBuilder(new());
        builder.Services.AddSingleton(new Factor(3)).AddAkka("station", akka => akka.WithCapsule(station => station
            .AddSerialPort("radio", device.Path, baud: 115200)
            .AddPacket<Reading>()
            .AddHandler<Multiplier>()));
        using var host = builder.Build();
        await host.StartAsync(_patience.Token);
        var station = host.Services.GetRequiredService<ActorSystem>().GetStation();
        await station.WaitUntilOpenAsync("radio", _patience.Token);

        await device.WriteAsync(new Reading(14).ToFrame());

        Assert.Equal(new Reading(42).ToFrame(), await device.ReadAsync(9));
        await host.StopAsync(_patience.Token);
        Assert.Equal(SendState.Refused, (await station.SendAsync("radio", new Reading(1))).State);
    }

    [Fact]
    public async Task A_service_reads_packets_until_the_host_stops()
    {
        var device = new MemoryDevice();
        var builder = Host.CreateEmptyApplicationBuilder(new());
        builder.Services.AddCapsule(station => station.AddPort("radio", device).AddPacket<Reading>());
        using var host = builder.Build();
        var station = host.Services.GetRequiredService<Station>();
        var readings = station.ReadAllAsync<Reading>(_patience.Token).Select(e => (e.Port, e.Packet.Value))
            .ToListAsync();
        await host.StartAsync(_patience.Token);
        await station.WaitUntilOpenAsync("radio", _patience.Token);

        device.EmitBytes([.. new Reading(1).ToFrame(), .. new Reading(2).ToFrame()]);
        await station.Consumers.SettleAsync();
        await host.StopAsync(_patience.Token);

        Assert.Equal([("radio", 1), ("radio", 2)], await readings);
    }

    [Fact]
    public async Task Services_can_still_send_as_they_stop_whenever_they_were_added()
    {
        var (device, written) = (new MemoryDevice(), 0);
        device.Written += _ => written++;
        var builder = Host.CreateEmptyApplicationBuilder(new());
        builder.Services.AddSingleton<IHostedService, Safing>()
            .AddCapsule(station => station.AddPort("radio", device))
            .AddSingleton<IHostedService, Safing>();
        using var host = builder.Build();
        await host.StartAsync(_patience.Token);
        var station = host.Services.GetRequiredService<Station>();
        await station.WaitUntilOpenAsync("radio", _patience.Token);

        await host.StopAsync(_patience.Token);

        Assert.Equal((2, false), (written, device.IsOpen));
        Assert.False(station.System.Settings.Config.GetBoolean("akka.coordinated-shutdown.run-by-clr-shutdown-hook"));
    }

    [Fact]
    public async Task A_station_needs_no_host_and_takes_its_akka_section()
    {
        await using var station = await new StationBuilder().FromText("capsule {}\nakka.loglevel = ERROR").StartAsync();

        Assert.Equal("ERROR", station.System.Settings.LogLevel);
        await station.DisposeAsync();
        await station.System.WhenTerminated.WaitAsync(_patience.Token);
        Assert.Equal(CommandState.Refused, (await station.CommandAsync("arm").WaitAsync(_patience.Token)).State);
    }

    private sealed record Factor(int Value);

    private sealed class Safing(Station station) : IHostedService
    {
        public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => station.SendAsync("radio", 1, default);
    }

    private sealed class Multiplier : ReceiveActor
    {
        public Multiplier(Station station, Factor factor) =>
            ReceiveAsync<PacketReceived<Reading>>(
                e => station.SendAsync(e.Port, new Reading(e.Packet.Value * factor.Value)));
    }
}
