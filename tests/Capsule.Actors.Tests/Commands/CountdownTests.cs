using Capsule.Headers;
using Capsule.Protocol;

namespace Capsule.Actors.Tests.Commands;

/// <summary>
/// The sample launch station on pseudo-terminals. Its clock is virtual, so a slow machine changes nothing.
/// </summary>
public sealed class CountdownTests : IAsyncLifetime, IDisposable
{
    private const byte Armed = 1, Aborted = 6, On = 0xA5, Off = 0x5A;

    private static readonly byte[] Fill = FrameEncoder.Encode(10, [0x20, On]), Toggle = FrameEncoder.Encode(
        10, [0x21, 1]);
    private static readonly byte[] Abort = FrameEncoder.Encode(8, [5, On]), Marker = FrameEncoder.Encode(99, [99, 99]);

    private readonly PluggableDevice _radio = new(), _box = new();
    private readonly VirtualClock _clock = new();
    private Station _station;
    private EventSubscription _events;

    public async Task InitializeAsync()
    {
        _station = await new StationBuilder().WithHeaders(new HeaderReader()).WithClock(_clock).FromText($$"""
            include "{{TestData.PathOf("samples/launch.conf")}}"
            capsule.ports { radio.serial = "{{_radio.Path}}", box.serial = "{{_box.Path}}" }
            capsule.commands.vent.verify = "pad.vent == ON"
            """).StartAsync();
        await Task.WhenAll(_station.WaitUntilOpenAsync("radio"), _station.WaitUntilOpenAsync("box")).WaitAsync(Stuck);
        _events = _station.Subscribe();
    }

    public Task DisposeAsync() => _station.DisposeAsync().AsTask();

    public void Dispose()
    {
        _radio.Dispose();
        _box.Dispose();
    }

    [Fact]
    public async Task A_countdown_on_a_bad_link_sends_only_what_is_wanted()
    {
        // The first order to fill is lost, and the retry is verified.
        var fill = _station.CommandAsync("open-fill");
        await HearAsync(Fill);
        await _clock.AdvanceAsync(Seconds(2));
        await HearAsync(Fill);
        await ReportAsync(_radio, 10, Pad(fill: On));
        Assert.Equal(CommandState.Verified, (await fill).State);

        // A toggle that nothing confirms goes out once.
        await _clock.AdvanceAsync(Seconds(1));
        var toggle = _station.CommandAsync(Vent);
        await HearAsync(Toggle);
        await _clock.AdvanceAsync(Seconds(30));
        Assert.Equal(CommandState.Unverified, (await toggle).State);
        await HearNothingElseAsync();

        // The rocket was armed when last heard, but that is long ago.
        await ReportAsync(_radio, 12, Flight(Armed));
        await _clock.AdvanceAsync(Seconds(2.1));
        await ReportAsync(_radio, 10, Pad(fill: Off));
        Assert.StartsWith("flight.state is stale", (await _station.CommandAsync("launch", confirm: true)).Reason);

        // Ten orders wait behind the pacing when the abort box fires.
        await HearNothingElseAsync();
        var ten = Task.WhenAll(Enumerable.Range(0, 10).Select(_ => _station.CommandAsync(Vent)));
        await _clock.AdvanceAsync(TimeSpan.Zero);
        await ReportAsync(_box, 13, [1]);
        await _clock.AdvanceAsync(Ms(100));
        await HearAsync(Abort);
        Assert.All(await ten, end => Assert.Equal(CommandState.Cancelled, end.State));

        // The radio falls out and returns: the abort goes on, and nothing else.
        _radio.Unplug();
        await _events.NextAsync<PortStateChanged>(change => change.State == PortState.Down);
        Assert.Equal(CommandState.Refused, (await _station.CommandAsync("open-fill")).State);
        _radio.Plug();
        await LetTheRadioReopenAsync();
        await HearAsync(Abort);
        await _clock.AdvanceAsync(Seconds(1));
        await HearAsync(Abort);
        await ReportAsync(_radio, 12, Flight(Aborted));
        await _events.NextAsync<CommandProgressed>(step => step is { Name: "abort", State: CommandState.Verified });
        await _clock.AdvanceAsync(Seconds(30));
        await HearNothingElseAsync();
    }

    private static CommandRequest Vent => new("vent") { Values = new Dictionary<string, string> { ["value"] = "1" } };

    private static byte[] Pad(byte fill) => [fill, Off, .. new byte[16], 1, .. new byte[8]];

    private static byte[] Flight(byte state) => [.. new byte[12], (byte)(state << 3)];

    // Closing and opening take real time, so the clock goes slowly enough to stay within the first repeat.
    private async Task LetTheRadioReopenAsync()
    {
        var open = _station.WaitUntilOpenAsync("radio").WaitAsync(Stuck);
        while (!open.IsCompleted)
        {
            await _clock.AdvanceAsync(Ms(1));
            await Task.WhenAny(open, Task.Delay(1));
        }

        await open;
        await _clock.AdvanceAsync(Ms(100));
    }

    private async Task HearAsync(byte[] frame)
    {
        Assert.Equal(frame, await _radio.ReadAsync(frame.Length));
        await _clock.AdvanceAsync(TimeSpan.Zero);
    }

    // Anything that had been written would come before the marker.
    private async Task HearNothingElseAsync()
    {
        Assert.True((await _station.SendAsync("radio", 99, new byte[] { 99, 99 })).IsSent);
        await HearAsync(Marker);
    }

    private async Task ReportAsync(PluggableDevice device, byte id, byte[] payload)
    {
        await device.WriteAsync(FrameEncoder.Encode(id, payload));
        await _events.NextAsync<PacketReceived>(packet => packet.Id == id);
    }
}
