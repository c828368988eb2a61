using Capsule.Actors.Json;
using Capsule.Headers;

namespace Capsule.Actors.Tests.Commands;

public sealed class ArgumentTests : StationTestKit
{
    private const string Sections = """
        ports.engine { serial = a }
        packets.engine { id = 1, layout = ["u8 percent", "u32 valves"], stale-after = 1s, fields.percent.scale = 0.5 }
        commands {
          throttle { ports = [engine], id = 2, layout = ["u8 percent"], verify = "engine.percent == percent"
                     fields.percent { min = 0, max = 99.8, scale = 0.5, unit = "%" }
                     requires = "percent <= engine.percent + 50" }
          valve    { ports = [engine], id = 3, layout = ["u8 index", "u8 state"]
                     fields { index.max = 19, state { enum { SHUT = 0, OPEN = 1 }, default = SHUT } }
                     verify = "(engine.valves >> index & 1) == state" }
          trim     { ports = [engine], id = 4, layout = ["i8[2] fins"], fields.fins { scale = 0.1, offset = 1 } }
        }
        """;

    [Theory]
    [InlineData("throttle percent=40", "50", """{"percent":40}""")]
    [InlineData("throttle percent=40.2", "50", """{"percent":40}""")]
    [InlineData("throttle percent=99.8", "C7", """{"percent":99.5}""")]
    [InlineData("valve index=7 state=OPEN", "0701", """{"index":7,"state":"OPEN"}""")]
    [InlineData("valve index=7", "0700", """{"index":7,"state":"SHUT"}""")]
    [InlineData("trim fins=[0.5,2]", "FB0A", """{"fins[0]":0.5,"fins[1]":2}""")]
    public async Task Arguments_are_converted_and_each_event_says_what_was_sent(string order, string hex, string json)
    {
        var station = await StartAsync();

        await station.RequestAsync(Parse(order) with { By = "ada" });

        Assert.Equal(hex, Convert.ToHexString(Assert.Single(station.All<FrameWritten>()).Payload.Span));
        Assert.All(
            station.All<CommandProgressed>(),
            step => Assert.EndsWith($"\"by\":\"ada\",\"values\":{json}}}", EventJson.ToText(step)));
    }

    [Theory]
    [InlineData("throttle percent=100", "percent: 100 is out of range; give 0 to 99.8 %")]
    [InlineData("throttle percent=-0.1", "percent: -0.1 is out of range; give 0 to 99.8 %")]
    [InlineData("throttle", "give a value for percent")]
    [InlineData("valve index=20", "index: 20 is out of range; give at most 19")]
    [InlineData("valve index=1 state=2", "state: 2 is not one of SHUT, OPEN")]
    [InlineData("trim fins=[14,0]", "fins[0]: 14 is out of range; the field holds -11.8 to 13.7")]
    public async Task A_value_that_breaks_its_rule_sends_nothing(string order, string reason)
    {
        var station = await StartAsync();

        var end = await station.Station.CommandAsync(Parse(order));

        Assert.Equal((CommandState.Refused, reason), (end.State, end.Reason));
        Assert.Equal(Parse(order).Values, end.Values);
        Assert.Empty(station.All<FrameWritten>());
    }

    [Fact]
    public async Task Conditions_name_the_arguments()
    {
        var station = await StartAsync();
        await station["engine"].InjectAsync(1, [20, 0, 0, 0, 0]);

        Assert.Contains("percent = 61", (await station.Station.CommandAsync(Parse("throttle percent=61"))).Reason);
        await station.RequestAsync(Parse("throttle percent=60"));
        await station.RequestAsync(Parse("valve index=9 state=OPEN"));
        await station["engine"].InjectAsync(1, [119, 0xFF, 0, 0, 0]);
        Assert.Single(station.All<CommandProgressed>(), step => step.IsFinal);
        await station["engine"].InjectAsync(1, [120, 0, 2, 0, 0]);

        Assert.Equal(2, station.All<CommandProgressed>().Count(step => step.State == CommandState.Verified));
    }

    [Fact]
    public async Task A_constant_keeps_its_meaning_over_an_argument_with_a_warning()
    {
        using var folder = new TempFolder();
        folder.Write("a.h", "#define level 7\n");
        var builder = new StationBuilder().WithHeaders(new HeaderReader()).FromFile(folder.Write("a.conf", """
            capsule {
              header.files = [a.h], ports.a.serial = a, packets.p { id = 1, layout = ["u8 v"] }
              commands.set { ports = [a], id = 2, layout = ["u8 level"], verify = "p.v == level" }
            }
            """));
        var station = await StartStationAsync(builder);

        await station.RequestAsync(Parse("set level=3"));
        await station["a"].InjectAsync(1, [7]);

        await station.ExpectCommandAsync("set", CommandState.Verified);
        Assert.Contains("'level' means the constant", Assert.Single(station.Station.Plan.Warnings));
    }

    [Theory]
    [InlineData("fields.x { min = 2, max = 1 }", "min is above max")]
    [InlineData("fields.x { max = 5, default = 6 }", "6 is out of range")]
    [InlineData("fields.x.max = 5, values.x = 6", "6 is out of range")]
    [InlineData("fields.x.scale = 0", "a scale of 0")]
    [InlineData("fields.y.max = 1", "has no field 'y'")]
    [InlineData("fields.x.warn = [0, 1]", "unknown key 'warn'")]
    [InlineData("latch = true", "only an emergency command latches")]
    [InlineData("emergency = true, trigger-on = [bx]", "did you mean 'box'")]
    [InlineData("emergency = true, trigger-on = [box]", "a trigger has no arguments to give")]
    public void A_rule_that_makes_no_sense_is_refused(string keys, string reason) =>
        Assert.Contains(reason, Assert.Throws<SettingsException>(() => StationWith($$"""
            ports.a.serial = a, packets.box { id = 1, layout = [] }
            commands.c { ports = [a], id = 1, layout = ["u8 x"], {{keys}} }
            """).Plan()).Message);

    private static CommandRequest Parse(string order) => new(order.Split(' ')[0])
    {
        Values = order.Split(' ')[1..].ToDictionary(pair => pair.Split('=')[0], pair => pair.Split('=')[1]),
    };

    private async Task<TestStation> StartAsync()
    {
        var station = await StartStationAsync(StationWith(Sections));
        await station["engine"].InjectAsync(1, [200, 0, 0, 0, 0]);
        return station;
    }
}
