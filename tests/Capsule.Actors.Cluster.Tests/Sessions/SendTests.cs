namespace Capsule.Actors.Cluster.Tests.Sessions;

public sealed class SendTests : IAsyncLifetime, IAsyncDisposable
{
    private const byte Valve = 1, Open = 10, Guarded = 11, Retried = 12, Abort = 13;
    private const string Remote = "pad/radio";

    private const string Packets = """packets.valve { id = 1, layout = ["u8 open"], stale-after = 1s }""";

    private static readonly PortOptions Slow = new() { MinInterval = TimeSpan.FromSeconds(1) };

    private readonly Bench _bench = new();
    private BenchNode _control, _pad;

    public async Task InitializeAsync()
    {
        _control = await _bench.AddAsync("control", Commands(Remote));
        _pad = await _bench.AddAsync("pad", Commands("radio"), Slow);
    }

    public ValueTask DisposeAsync() => _bench.DisposeAsync();

    Task IAsyncLifetime.DisposeAsync() => DisposeAsync().AsTask();

    [Fact]
    public async Task A_reply_that_is_quicker_than_the_network_verifies_its_command()
    {
        _pad.Radio.Written += _ => _pad.Emit(Valve, 1);
        _bench[_pad, _control].IsHeld = true;
        var command = _control.Station.CommandAsync("open");
        await _bench.RunAsync(300);
        _bench[_pad, _control].IsHeld = false;
        await _bench.SettleAsync();

        Assert.Equal(CommandState.Verified, (await command.Soon()).State);
        Assert.Equal([Open], _pad.Written);
    }

    [Fact]
    public async Task Telemetry_that_waited_in_a_backlog_does_not_verify_a_newer_command()
    {
        _bench[_pad, _control].IsHeld = true;
        for (var i = 0; i < 40; i++)
        {
            _pad.Emit(Valve, 1);
            await _bench.SettleAsync();
        }

        await _bench.RunAsync(50);
        var command = _control.Station.CommandAsync("open");
        await _bench.SettleAsync();
        _bench[_pad, _control].IsHeld = false;
        await _bench.RunAsync(2100);

        Assert.IsType<PacketReceived>(_control.All<StationEvent>()
            .SkipWhile(e => e is not CommandProgressed { State: CommandState.Sent }).ElementAt(1));
        Assert.Equal(CommandState.Unverified, (await command.Soon()).State);
    }

    [Fact]
    public async Task Telemetry_that_was_held_up_is_as_old_as_it_is()
    {
        _bench.Hold(_control, _pad);
        _pad.Emit(Valve, 1);
        await _bench.RunAsync(1500);
        _bench.Hold(_control, _pad, held: false);
        await _bench.SettleAsync();

        Assert.InRange(_control.Station.StatusOf("valve").Age.Value.TotalMilliseconds, 1500, 1505);
        Assert.Contains("stale", (await _control.Station.CommandAsync("guarded").Soon()).Reason);
    }

    [Fact]
    public async Task A_frame_that_arrives_after_its_time_is_not_written()
    {
        _bench.Hold(_control, _pad);
        var command = _control.Station.CommandAsync("open");
        await _bench.RunAsync(1500);
        _bench.Hold(_control, _pad, held: false);
        await _bench.RunAsync(500);

        Assert.Equal(CommandState.Expired, (await command.Soon()).State);
        Assert.Empty(_pad.Written);
    }

    [Fact]
    public async Task A_send_without_an_answer_says_so_and_is_not_written_afterwards()
    {
        _bench.Hold(_control, _pad);
        var send = _control.SendAsync(Remote, 5);
        await _bench.RunAsync(3500);

        Assert.Equal(SendState.Failed, (await send.Soon()).State);
        Assert.Contains("outcome is unknown", (await send).Reason);
        Assert.Equal(SendState.Refused, (await _control.SendAsync(Remote, 6).Soon()).State);

        _bench.Hold(_control, _pad, held: false);
        await _bench.RunAsync(500);
        Assert.Equal(PortState.Open, _control.StateOf(Remote));
        Assert.Empty(_pad.Written);
    }

    [Fact]
    public async Task Nothing_is_written_once_the_sender_has_given_up_though_the_owner_still_hears_it()
    {
        _bench[_pad, _control].IsHeld = true;
        var sends = Enumerable.Range(1, 8).Select(id => _control.SendAsync(Remote, (byte)id)).ToList();
        await _bench.RunAsync(2000);
        _bench[_control, _pad].IsHeld = true;
        while (_control.StateOf(Remote) == PortState.Open)
        {
            await _bench.RunAsync(50);
        }

        await Task.WhenAll(sends).Soon();
        var written = _pad.Written;
        await _bench.RunAsync(5000);

        Assert.Equal([1, 2, 3], written);
        Assert.Equal(written, _pad.Written);
    }

    [Fact]
    public async Task A_frame_does_not_cross_a_reconnect_of_the_owners_port()
    {
        _bench.Hold(_control, _pad);
        var send = _control.SendAsync(Remote, 5);
        _pad.Radio.Unplug();
        await _bench.SettleAsync();
        _pad.Radio.PlugIn();
        await _bench.RunAsync(300);
        Assert.Equal(PortState.Open, _pad.StateOf("radio"));
        _bench.Hold(_control, _pad, held: false);
        await _bench.RunAsync(100);

        Assert.Contains("it was not written", (await send.Soon()).Reason);
        Assert.Empty(_pad.Written);
        Assert.Equal(PortState.Open, _control.StateOf(Remote));
    }

    [Fact]
    public async Task A_frame_does_not_cross_a_restart_of_the_owner()
    {
        _bench[_control, _pad].IsHeld = true;
        var send = _control.SendAsync(Remote, 5);
        await _bench.KillAsync(_pad);
        _pad = await _bench.AddAsync("pad", radio: Slow);
        _bench[_control, _pad].IsHeld = false;
        await _bench.RunAsync(200);

        Assert.Contains("node pad has restarted", (await send.Soon()).Reason);
        Assert.Empty(_pad.Written);
        Assert.Equal(PortState.Open, _control.StateOf(Remote));
    }

    [Fact]
    public async Task A_command_leaves_the_owners_queue_when_it_is_cancelled_or_its_guard_fails()
    {
        _pad.Emit(Valve, 1);
        await _pad.SendAsync("radio", 5).Soon();
        await _bench.SettleAsync();
        var (open, guarded) = (_control.Station.CommandAsync("open"), _control.Station.CommandAsync("guarded"));
        await _bench.RunAsync(100);

        await _control.Station.CancelAsync("open");
        _pad.Emit(Valve, 0);
        await _bench.RunAsync(3000);

        Assert.Equal(
            (CommandState.Cancelled, CommandState.Refused), ((await open.Soon()).State, (await guarded.Soon()).State));
        Assert.Contains("requires valve.open == 1", (await guarded).Reason);
        Assert.Equal([5], _pad.Written);
    }

    [Fact]
    public async Task An_emergency_takes_the_owners_port_from_everyone_until_it_is_verified()
    {
        var van = await _bench.AddAsync("van", Commands(Remote));
        var retried = van.Station.CommandAsync("retried");
        await _bench.SettleAsync();
        Task<SendResult>[] queued =
            [_pad.SendAsync("radio", 5), van.SendAsync(Remote, 6), _control.SendAsync(Remote, 7)];
        await _bench.SettleAsync();

        var abort = _control.Station.CommandAsync("abort");
        await _bench.RunAsync(1100);
        Assert.All(await Task.WhenAll(queued).Soon(), result => Assert.Equal(SendState.Cancelled, result.State));
        Assert.Equal("emergency command abort of node control took the port; a frame had left already",
            (await retried.Soon()).Reason);
        Assert.Contains("abort of node control is active", (await _pad.SendAsync("radio", 5).Soon()).Reason);
        Assert.Contains("abort of node control is active", (await van.SendAsync(Remote, 6).Soon()).Reason);

        _pad.Emit(Valve, 0);
        await _bench.SettleAsync();
        Assert.Equal(CommandState.Verified, (await abort.Soon()).State);
        _ = van.SendAsync(Remote, 8);
        await _bench.RunAsync(4000);
        Assert.Equal([Retried, Abort, 8], _pad.Written);
    }

    [Fact]
    public async Task The_owners_own_emergency_shuts_out_its_guests()
    {
        _ = _pad.Station.CommandAsync("abort");
        await _bench.SettleAsync();

        Assert.Contains("abort of node pad is active", (await _control.Station.CommandAsync("open").Soon()).Reason);
    }

    [Fact]
    public async Task An_emergency_outlives_a_partition_and_its_hold_lapses_when_its_node_vanishes()
    {
        _bench.Hold(_control, _pad);
        _ = _control.Station.CommandAsync("abort");
        await _bench.RunAsync(4000);
        _bench.Hold(_control, _pad, held: false);
        await _bench.RunAsync(500);
        Assert.Equal([Abort], _pad.Written);
        Assert.Equal(SendState.Refused, (await _pad.SendAsync("radio", 5).Soon()).State);

        await _bench.KillAsync(_control);
        await _bench.RunAsync(3500);
        Assert.True((await _pad.SendAsync("radio", 5).Soon()).IsSent);
    }

    [Fact]
    public async Task A_node_that_takes_no_remote_sends_gives_no_hold_either()
    {
        await _bench.KillAsync(_pad);
        _pad = await _bench.AddAsync("pad", "cluster.remote-sends = off", radio: new());
        var send = _control.SendAsync(Remote, 5);
        await _bench.SettleAsync();
        _ = _control.Station.CommandAsync("abort");
        await _bench.RunAsync(1500);

        Assert.Equal(SendState.Refused, (await send.Soon()).State);
        Assert.Contains("remote-sends is off", (await send).Reason);
        Assert.True((await _pad.SendAsync("radio", 6).Soon()).IsSent);
        Assert.Equal([6], _pad.Written);
    }

    private static string Commands(string port) => $$"""
        {{Packets}}
        commands {
          open    { ports = [{{port}}], id = {{Open}}, layout = [], verify = "valve.open == 1", expires = 1400ms }
          guarded { ports = [{{port}}], id = {{Guarded}}, layout = [], requires = "valve.open == 1" }
          retried { ports = [{{port}}], id = {{Retried}}, layout = [], verify = "valve.open == 9"
                    idempotent = true, retries = 3 }
          abort   { ports = [{{port}}], id = {{Abort}}, layout = [], verify = "valve.open == 0", emergency = true }
        }
        """;
}
