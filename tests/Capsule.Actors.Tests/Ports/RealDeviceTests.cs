using System.Net.Sockets;
using Capsule.Actors.Transports;
using Capsule.Protocol;

namespace Capsule.Actors.Tests.Ports;

public sealed class RealDeviceTests : IDisposable
{
    private readonly PluggableDevice _device = new();

    public void Dispose() => _device.Dispose();

    [Fact]
    public async Task A_send_while_the_device_is_away_never_goes_out_when_it_returns_under_another_name()
    {
        await using var station = await StartAsync();
        using var events = station.Subscribe();

        _device.Unplug();
        await events.NextAsync<PortStateChanged>(change => change.State == PortState.Down);
        Assert.Equal(SendState.Refused, (await station.SendAsync("radio", new Reading(1))).State);
        _device.Plug();
        await events.NextAsync<PortStateChanged>(change => change.State == PortState.Open);

        Assert.True((await station.SendAsync("radio", new Reading(2))).IsSent);
        Assert.Equal(new Reading(2).ToFrame(), await _device.ReadAsync(9));
    }

    [Fact]
    public async Task Concurrent_senders_never_interleave_and_each_keeps_its_order()
    {
        await using var station = await StartAsync();
        var reading = _device.ReadAsync(8 * 200 * 205);

        await Task.WhenAll(Enumerable.Range(0, 8).Select(sender => Task.Run(async () =>
        {
            for (var number = 0; number < 200; number++)
            {
                Assert.True((await station.SendAsync("radio", (byte)sender, Enumerable.Repeat((byte)number, 200).ToArray())).IsSent);
            }
        })));

        var next = new int[8];
        foreach (var frame in (await reading).Chunk(205))
        {
            Assert.Equal(
                FrameEncoder.Encode(frame[2], Enumerable.Repeat((byte)next[frame[2]]++, 200).ToArray()), frame);
        }
    }

    [Fact]
    public async Task A_device_that_stops_reading_fills_a_bounded_queue_and_every_send_ends_when_the_station_stops()
    {
        await using var station = await StartAsync(
            new PortOptions { SendQueue = 16, SendExpires = TimeSpan.FromHours(1) });

        List<Task<SendResult>> sends = [];
        while (sends.Count(send => !send.IsCompleted) < 17
            || sends[^1] is not { IsCompleted: true, Result.State: SendState.Refused })
        {
            sends.Add(station.SendAsync("radio", 1, new byte[255]));
            await station.Loop.IdleAsync();
            Assert.True(sends.Count < 100_000);
        }

        await station.StopAsync().WaitAsync(Stuck);

        var results = await Task.WhenAll(sends).WaitAsync(Stuck);
        Assert.Contains("16 frames wait", results[^1].Reason);
        Assert.InRange(results.Count(result => result.State == SendState.Failed), 1, 17);
        Assert.Equal(station.Stats.Ports["radio"].FramesOut, results.Count(result => result.IsSent));
    }

    [Fact]
    public async Task A_listener_without_clients_refuses_sends_and_one_clients_half_frame_garbles_no_other()
    {
        var port = FreePort.Next();
        await using var station = await new StationBuilder().AddPacket<Reading>()
            .AddPort("gui", Network.TcpListener($"127.0.0.1:{port}")).StartAsync();
        await station.WaitUntilOpenAsync("gui");
        using var events = station.Subscribe();
        Assert.Equal(
            new SendResult(SendState.Refused, "port gui reaches nobody: no client is connected"),
            await station.SendAsync("gui", new Reading(0)));

        using TcpClient slow = new("127.0.0.1", port), quick = new("127.0.0.1", port);
        byte[] oneAndAHalf = [.. new Reading(1).ToFrame(), .. new Reading(3).ToFrame()[..5]];
        await slow.GetStream().WriteAsync(oneAndAHalf);
        await events.NextAsync<PacketReceived<Reading>>(e => e.Packet.Value == 1);
        await quick.GetStream().WriteAsync(new Reading(2).ToFrame());
        await events.NextAsync<PacketReceived<Reading>>(e => e.Packet.Value == 2);
        await slow.GetStream().WriteAsync(new Reading(3).ToFrame().AsMemory(5));
        await events.NextAsync<PacketReceived<Reading>>(e => e.Packet.Value == 3);

        Assert.Equal(0, station.Stats.Ports["gui"].NoiseBytes);
    }

    private async Task<Station> StartAsync(PortOptions options = null)
    {
        var station = await new StationBuilder().AddSerialPort("radio", _device.Path, options: options).StartAsync();
        await station.WaitUntilOpenAsync("radio").WaitAsync(Stuck);
        return station;
    }
}
