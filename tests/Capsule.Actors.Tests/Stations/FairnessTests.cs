using Capsule.Actors.Loop;
using Capsule.Actors.Transports;
using Capsule.Protocol;

namespace Capsule.Actors.Tests.Stations;

public sealed class FairnessTests
{
    [Fact]
    public async Task A_timer_that_is_slower_than_its_period_leaves_turns_for_other_work()
    {
        using var loop = new StationLoop("slow");
        var fired = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using var timer = loop.Time.CreateTimer(
            _ =>
            {
                fired.TrySetResult();
                Thread.Sleep(5);
            },
            null,
            Ms(1),
            Ms(1));
        await fired.Task.WaitAsync(Stuck);

        Assert.True(await loop.InvokeAsync(() => true).WaitAsync(Stuck));
    }

    [Fact]
    public async Task A_users_code_never_goes_on_on_the_stations_thread_after_a_delay()
    {
        await using var station = await new StationBuilder().StartAsync();

        Assert.False(await Task.Run(async () =>
        {
            await Task.Delay(Ms(5), station.Time).ConfigureAwait(false);
            return station.Loop.IsCurrent;
        }));
    }

    [Fact]
    public async Task An_abort_goes_out_in_the_middle_of_one_costly_read()
    {
        const int Frames = 400;
        var (flooded, radio) = (new MemoryDevice(), new MemoryDevice());
        var decodedBefore = new TaskCompletionSource<long>(TaskCreationOptions.RunContinuationsAsynchronously);
        await using var station = await StationWith("commands.cut { ports = [radio], id = 9, layout = [], emergency = true }")
            .AddPort("flooded", flooded).AddPort("radio", radio).AddPacket<Costly>().StartAsync();
        await Task.WhenAll(station.WaitUntilOpenAsync("flooded"), station.WaitUntilOpenAsync("radio"));
        radio.Written += _ => decodedBefore.SetResult(station.Stats.Ports["flooded"].FramesIn);

        station.Loop.Post(() =>
        {
            flooded.EmitBytes([.. Enumerable.Repeat(FrameEncoder.Encode(7, [0]), Frames).SelectMany(frame => frame)]);
            station.Loop.Yield(() => station.CommandAsync("cut"));
        });

        Assert.InRange(await decodedBefore.Task.WaitAsync(Stuck), 0, Frames / 2);
    }

    private readonly struct Costly : IPacket<Costly>
    {
        public static byte PacketId => 7;

        public static PayloadLength PacketLength => new(1, 1);

        public static bool TryRead(ReadOnlySpan<byte> payload, out Costly packet)
        {
            Thread.Sleep(1);
            packet = default;
            return true;
        }

        public int Write(Span<byte> payload) => 1;
    }
}
