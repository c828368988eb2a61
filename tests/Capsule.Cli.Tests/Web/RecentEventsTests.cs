using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Capsule.Actors;
using Capsule.Actors.Transports;
using Capsule.Actors.Web;
using Capsule.Protocol;

namespace Capsule.Cli.Tests.Web;

public sealed class RecentEventsTests
{
    [Fact]
    public async Task Rare_events_that_the_console_keeps_do_not_keep_the_block_that_their_bytes_arrived_in()
    {
        var (radio, meter, block) = (new MemoryDevice(), new MemoryDevice(), default(WeakReference));
        var station = await Served.Builder("", radio).AddPort("meter", meter, new() { Framing = Framings.Lines() })
            .AddHandler<PacketReceived>("test", packet => block ??= BlockOf(packet)).StartAsync();
        await using var served = new Served(station, radio, await station.WebAddressAsync());
        await station.WaitUntilOpenAsync("radio");
        await station.WaitUntilOpenAsync("meter");
        using var texts = station.Subscribe(new SubscriptionOptions().Only<TextReceived>());

        await served.EmitAsync(99, 1);
        radio.EmitBytes(FrameEncoder.Encode(1, [1, 2, 3]));
        meter.EmitBytes("ready\n"u8.ToArray());
        await texts.Events.ReadAsync().AsTask().WaitAsync(Served.Patience);
        for (var i = 0; i < 50; i++)
        {
            await served.EmitAsync(98, new byte[200]);
        }

        GC.Collect();

        Assert.False(block.IsAlive);
        var state = (await served.AskAsync("console/state")).Body;
        Assert.All(["\"id\":99", "\"010203\"", "\"ready\""], kept => Assert.Contains(kept, state));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference BlockOf(PacketReceived packet) =>
        new(MemoryMarshal.TryGetArray(packet.Payload, out var bytes) ? bytes.Array : throw new NotSupportedException());
}
