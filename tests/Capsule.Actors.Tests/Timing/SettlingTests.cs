using Capsule.Actors.Loop;
using Capsule.Actors.Transports;

namespace Capsule.Actors.Tests.Timing;

/// <summary>A virtual clock sees only the station's thread, so work must never take a detour through the pool.</summary>
public sealed class SettlingTests
{
    [Fact]
    public async Task The_first_port_that_a_running_station_adds_is_open_by_the_time_that_it_is_idle()
    {
        await using var station = new StationBuilder().WithClock(new VirtualClock()).Build();
        await station.StartAsync();

        async Task<(PortState, bool)> AddAsync()
        {
            await new LoopHop(station.Loop);
            _ = station.AddPortAsync("late", new MemoryDevice());
            await station.Loop.Idle();
            var port = station.Ports.Find("late");
            return (port.State, port.Supervisor != Akka.Actor.ActorRefs.Nobody);
        }

        Assert.Equal((PortState.Open, true), await AddAsync().WaitAsync(Stuck));
    }

    [Fact]
    public async Task Bytes_emitted_just_as_a_read_begins_arrive_on_the_readers_thread()
    {
        using var loop = new StationLoop("reader");
        var device = new MemoryDevice();
        await using var transport = device.Create(new TransportContext());
        await transport.OpenAsync(default);
        var arrivedOn = new TaskCompletionSource<StationLoop>(TaskCreationOptions.RunContinuationsAsynchronously);

        loop.Post(() =>
        {
#pragma warning disable CA2012 // The race lies between these two halves of an await.
            var read = transport.ReadAsync(new byte[1]).GetAwaiter();
#pragma warning restore CA2012
            var firmware = new Thread(() => device.EmitBytes([1]));
            firmware.Start();
            firmware.Join();
            read.UnsafeOnCompleted(() => arrivedOn.SetResult(StationLoop.Current));
        });

        Assert.Same(loop, await arrivedOn.Task.WaitAsync(Stuck));
    }
}
