using Capsule.Actors.Recording;

namespace Capsule.Actors.Tests.Commands;

public sealed class EmergencyTests : StationTestKit
{
    private const byte Status = 1, Box = 2;
    private const int Abort = 9, Press = 10, Ignite = 11, Safe = 12, Vent = 13;

    private const string Sections = """
        ports { a { serial = a }, b { serial = b, min-interval = 1s }, box { serial = c } }
        packets { status { id = 1, layout = ["u8 aborted"] }, box { id = 2, layout = [] } }
        commands {
          abort  { ports = [a], id = 9, layout = [], emergency = true, verify = "status.aborted", trigger-on = [box] }
          press  { ports = [a], id = 10, layout = [] }
          ignite { ports = [b], id = 11, layout = [] }
          safe   { ports = [a], id = 12, layout = [] }
          vent   { ports = [a], id = 13, layout = [], during-emergency = true }
          both   { ports = [a, b], id = 14, layout = [] }
          cut    { ports = [a], id = 15, layout = [], emergency = true }
        }
        """;

    private TestStation _station;

    private IEnumerable<int> Written => _station.All<FrameWritten>().Select(frame => (int)frame.Id);

    private static Rig Firing => new Rig("fire").Command("press").Wait(Seconds(3)).Command("ignite")
        .Finally(last => last.Command("safe"));

    [Fact]
    public async Task An_abort_fails_a_rig_at_once_and_its_last_steps_wait_for_the_port()
    {
        var run = await StartAsync(Firing);

        await _station["box"].InjectAsync(Box, []);
        await _station.AdvanceAsync(Ms(2500));
        await _station["a"].InjectAsync(Status, [1]);
        await _station.AdvanceAsync(Seconds(60));

        var report = await run.WaitAsync(Stuck);
        Assert.Equal([Press, Abort, Abort, Abort, Safe], Written);
        Assert.Equal(
            [RigOutcome.Passed, RigOutcome.Failed, RigOutcome.Skipped, RigOutcome.Passed],
            report.Steps.Select(step => step.Outcome));
        Assert.Equal(Seconds(1), report.Steps[1].Duration);
        Assert.Equal("stopped by emergency command abort (triggered by packet box)", report.Steps[1].Detail);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_rig_that_allows_it_or_has_only_to_watch_goes_on_and_names_it(bool allows)
    {
        var run = await StartAsync(allows ? Firing.Allow("cut") : new Rig("watch").Wait(Seconds(3)));

        await _station.RequestAsync(new CommandRequest("cut") { By = "ada" });
        await _station.AdvanceAsync(Seconds(60));

        var report = await run.WaitAsync(Stuck);
        Assert.True(report.Passed);
        Assert.Equal(allows, Written.Contains(Ignite));
        Assert.EndsWith("during the run: emergency command cut (requested by ada)", report.ToString());
    }

    [Fact]
    public async Task A_rig_does_not_start_acting_during_an_abort_nor_wait_for_ever_after_it()
    {
        await StartAsync();
        await _station.RequestAsync("abort");

        var report = await _station.RunAsync(new Rig("late").Command("ignite").Finally(last => last.Command("safe")));

        Assert.Equal([Abort], Written.Distinct());
        Assert.All(report.Steps, step => Assert.Contains("emergency command abort", step.Detail));
    }

    [Fact]
    public async Task A_command_that_waits_on_one_port_is_stopped_by_an_abort_on_another()
    {
        await StartAsync();
        await _station.RequestAsync("ignite");
        await _station.RequestAsync("both");

        await _station.RequestAsync("cut");
        await _station.AdvanceAsync(Seconds(60));

        Assert.Equal([Ignite], _station.All<FrameWritten>().Where(f => f.Port == "b").Select(f => (int)f.Id));
        Assert.Contains("had left already", (await _station.ExpectCommandAsync("both", CommandState.Cancelled)).Reason);
    }

    [Fact]
    public async Task What_may_go_during_an_emergency_takes_turns_with_its_repeats()
    {
        await StartAsync(Sections.Replace("serial = a", "serial = a, min-interval = 1500ms"));
        await _station.RequestAsync("abort");

        await _station.RequestAsync("vent");
        await _station.RequestAsync("press");
        await _station.AdvanceAsync(Seconds(5));

        Assert.Equal([Abort, Vent, Abort, Abort], Written);
    }

    [Fact]
    public async Task An_abort_passes_a_full_queue_of_requests_and_none_of_them_follows_it_out()
    {
        await StartAsync();
        using var blocked = new ManualResetEventSlim();
        await _station.Station.Loop.InvokeAsync(() =>
        {
            _station.Station.Loop.PostFirst(blocked.Wait);
            return true;
        });
        var sends = Enumerable.Range(0, 65_540).Select(_ => _station.Station.SendAsync("a", 1, default)).ToList();

        var cut = _station.Station.CommandAsync("cut");
        blocked.Set();

        Assert.Equal(CommandState.Sent, (await cut.WaitAsync(Stuck)).State);
        await Task.WhenAll(sends).WaitAsync(Stuck);
        Assert.Equal([15], Written);
    }

    [Fact]
    public async Task Alarms_never_push_a_commands_events_out_of_a_slow_readers_queue()
    {
        await StartAsync(Sections.Replace("""["u8 aborted"]""", """["u8 aborted"], fields.aborted.warn = [0, 2]"""));
        using var slow = _station.Station.Subscribe(new() { Capacity = 8 });
        for (var i = 0; i < 50; i++)
        {
            await _station["a"].InjectAsync(Status, [(byte)(i % 2 * 9)]);
        }

        await _station.RequestAsync("cut");

        Assert.Equal(CommandState.Sent, (await slow.NextAsync<CommandProgressed>(step => step.IsFinal)).State);
        Assert.True(slow.Dropped > 50);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public async Task A_restarted_station_tells_of_an_abort_and_sends_nothing(bool latches, bool wasVerified)
    {
        using var folder = new TempFolder();
        var sections = Sections.Replace("trigger-on", $"latch = {latches}, trigger-on");
        Task RestartAsync() => StartAsync(sections, builder => builder.WithRecording(folder.Path));
        await RestartAsync();
        await _station.RequestAsync("abort");
        await _station["a"].InjectAsync(Status, [wasVerified ? (byte)1 : (byte)0]);
        await _station.RequestAsync("press");
        await _station.ExpectCommandAsync("press", CommandState.Refused);

        await RestartAsync();
        var error = await _station.ExpectEventAsync<ErrorReported>();
        await _station.RequestAsync("press");
        await _station.AdvanceAsync(Seconds(60));
        Assert.Contains(wasVerified ? "was latched when" : "was unfinished when", error.Reason);
        Assert.Equal(latches ? [] : [Press], Written);

        await RestartAsync();
        Assert.Equal(latches, _station.All<ErrorReported>().Count == 1);
        Assert.Equal(latches, (await _station.Station.CancelAsync("abort")).Count == 1);
        await RestartAsync();
        Assert.True((await _station.Station.CommandAsync("press")).Succeeded);
        Assert.Empty(_station.All<ErrorReported>());
    }

    private async Task StartAsync(string sections = Sections, Func<StationBuilder, StationBuilder> change = null)
    {
        await (_station?.Station.StopAsync() ?? Task.CompletedTask);
        _station = await StartStationAsync((change ?? (builder => builder))(StationWith(sections)));
    }

    private async Task<Task<RigReport>> StartAsync(Rig rig)
    {
        await StartAsync();
        var run = rig.RunAsync(_station.Station);
        await _station.AdvanceAsync(Seconds(1));
        return run;
    }
}
