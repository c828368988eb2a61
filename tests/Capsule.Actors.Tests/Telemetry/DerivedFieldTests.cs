using System.Text.Json;
using Capsule.Actors.Json;
using Capsule.Headers;

namespace Capsule.Actors.Tests.Telemetry;

public sealed class DerivedFieldTests : StationTestKit
{
    private const string Pad = """packets.pad { id = 2, layout = ["u8 height"], stale-after = 1s }""";

    [Theory]
    [InlineData("x >> 1 & 1", "1 0 1")]
    [InlineData("prev(x)", "null 2 8")]
    [InlineData("rate(x)", "null 12 -4")]
    [InlineData("integral(x)", "0 2.5 6")]
    [InlineData("highest(x)", "2 8 8")]
    [InlineData("lowest(9 - x)", "7 1 1")]
    [InlineData("mean(x, 2)", "2 5 7")]
    [InlineData("held(x > 5, 300ms)", "0 0 1")]
    [InlineData("x > 7 ? NAN : x", "2 \"NaN\" 6")]
    [InlineData("highest(twice) + 1", "5 17 17")]
    public async Task A_formula_follows_the_packets(string formula, string values)
    {
        var station = await StartAsync($$"""derived { d.formula = "{{formula}}", twice.formula = "2 * x" }""");

        foreach (var x in new byte[] { 2, 8, 6 })
        {
            await station["a"].InjectAsync(1, [x]);
            await station.AdvanceAsync(Ms(500));
        }

        Assert.Equal(values, string.Join(' ', station.All<PacketReceived>().Select(packet => JsonOf(packet, "d"))));
    }

    [Theory]
    [InlineData("x { table = [[0, 250], [100, 50], [200, 0]] }", 50, "150")]
    [InlineData("x { table = [[0, 250], [100, 50], [200, 0]] }", 220, "-10")]
    [InlineData("x { missing = [255], scale = 2 }", 255, "null")]
    [InlineData("\"*\".scale = 2", 4, "8")]
    [InlineData("x.scale = 3, \"x*\".scale = 2", 4, "12")]
    public async Task Conversions_give_the_value(string fields, byte raw, string value)
    {
        var station = await StartAsync($"fields {{ {fields} }}");

        await station["a"].InjectAsync(1, [raw]);

        Assert.Equal(value, JsonOf(station.All<PacketReceived>()[0], "x"));
    }

    [Theory]
    [InlineData("derived { d.formula = e, e.formula = d }", "depends on itself")]
    [InlineData("derived.d.formula = \"pad.heigth\"", "did you mean 'height'")]
    [InlineData("derived.d.unit = m", "has no formula")]
    [InlineData("derived.x.formula = 1", "has a field 'x' already")]
    [InlineData("derived.d.formula = \"mean(x)\"", "write it like mean(")]
    [InlineData("fields.x { warn = [0, 4], hysteresis = 3 }", "could never end")]
    [InlineData("clock-unit = 1ms", "add clock = FIELD")]
    [InlineData("when = \"prev(x) == 1\"", "judged alone")]
    public void A_definition_that_makes_no_sense_is_refused(string keys, string reason) =>
        Assert.Contains(reason, Assert.Throws<SettingsException>(() => StationWith(Sections(keys)).Plan()).Message);

    // Flinders Peak to Buninyong is Geoscience Australia's worked example on the ellipsoid.
    [Theory]
    [InlineData("distance(-37.95103342, 144.42486789, -37.65282114, 143.92649553)", 54972.271, 55)]
    [InlineData("bearing(-37.95103342, 144.42486789, -37.65282114, 143.92649553)", 306.86816, 0.15)]
    [InlineData("distance(0, 0, 90, 0)", 10001965.7, 10000)]
    [InlineData("bearing(0, 179, 0, -179)", 90, 1e-9)]
    public async Task Distance_and_bearing_agree_with_published_values(string formula, double value, double tolerance)
    {
        var station = await StartAsync($"derived.d.formula = \"{formula}\"");

        await station["a"].InjectAsync(1, [0]);

        Assert.Equal(value, (double)station.Station.StatusOf("p")["d"], tolerance);
    }

    [Fact]
    public async Task A_value_from_a_stale_packet_is_unknown_and_satisfies_no_guard()
    {
        var station = await StartAsync(
            """derived.above.formula = "x - pad.height" """,
            """commands.go { ports = [a], id = 3, layout = [], requires = "!(p.above > 50)" }""");
        await station["a"].InjectAsync(2, [10]);
        await station["a"].InjectAsync(1, [30]);
        Assert.True((await station.Station.CommandAsync("go")).Succeeded);

        await station.AdvanceAsync(Seconds(2));
        Assert.Contains("packet pad, which is stale", (await station.Station.CommandAsync("go")).Reason);
        await station["a"].InjectAsync(1, [30]);

        Assert.Null(station.Station.StatusOf("p")["above"]);
        Assert.False((await station.Station.CommandAsync("go")).Succeeded);
        Assert.Single(station.All<FrameWritten>());
    }

    [Fact]
    public async Task Each_port_has_its_own_sums_and_a_reset_starts_them_afresh()
    {
        var station = await StartAsync("""derived.top.formula = "highest(x)" """);

        await station["a"].InjectAsync(1, [9]);
        await station["b"].InjectAsync(1, [4]);
        await station["a"].InjectAsync(1, [1]);
        await station.Station.ResetAsync("p.top");
        await station["a"].InjectAsync(1, [2]);

        Assert.Equal(["9", "4", "9", "2"], station.All<PacketReceived>().Select(packet => JsonOf(packet, "top")));
        await Assert.ThrowsAsync<KeyNotFoundException>(() => station.Station.ResetAsync("p.x"));
    }

    [Fact]
    public async Task A_field_tells_packets_of_one_id_apart_and_each_keeps_its_alarm()
    {
        var station = await StartStationAsync(StationWith("""
            ports.a.serial = a
            packets.bank0 { id = 1, layout = ["u8 bank", "u8 v"], when = "bank == 0", fields.v.alarm = [30, 42] }
            packets.bank1 { id = 1, layout = ["u8 bank", "u8 v"], when = "bank == 1", fields.v.alarm = [30, 42] }
            """));

        await station["a"].InjectAsync(1, [0, 20]);
        await station["a"].InjectAsync(1, [1, 37]);
        await station["a"].InjectAsync(1, [2, 37]);

        Assert.Equal(["bank0", "bank1"], station.All<PacketReceived>().Select(packet => packet.Name));
        Assert.Equal(AlarmState.Alarm, station.Station.StatusOf("bank0").Alarms["v"]);
        Assert.Contains("bank1 is when bank == 1", Assert.Single(station.All<PacketMismatched>()).Reason);
    }

    [Fact]
    public async Task A_flexible_array_member_takes_the_rest_of_the_payload()
    {
        using var folder = new TempFolder();
        folder.Write("p.h", """
            #include <stdint.h>
            typedef struct { uint8_t x; int8_t y; } point;
            typedef struct { uint8_t seq; point points[]; } path;
            typedef struct { uint16_t seq; int16_t samples[]; } burst;
            """);
        var settings = folder.Write("station.conf", """
            capsule { ports.a.serial = a, header.files = [p.h]
                      packets { path { id = 1, struct = path }, burst { id = 2, struct = burst } } }
            """);
        var station = await StartStationAsync(new StationBuilder().WithHeaders(new HeaderReader()).FromFile(settings));

        await station["a"].InjectAsync(1, [7, 1, 0xFF, 2, 3]);
        await station["a"].InjectAsync(2, [7, 0, 1, 0, 0xFE, 0xFF, 3, 0]);
        await station["a"].InjectAsync(2, [7, 0, 1]);

        var packets = station.All<PacketReceived>();
        Assert.Equal("""[{"x":1,"y":-1},{"x":2,"y":3}]""", JsonOf(packets[0], "points"));
        Assert.Equal("[1,-2,3]", JsonOf(packets[1], "samples"));
        Assert.Single(station.All<PacketMismatched>());
    }

    [Fact]
    public async Task An_f32_on_a_limit_is_within_it_for_alarms_conditions_and_rigs_alike()
    {
        var station = await StartStationAsync(StationWith("""
            ports.a.serial = a
            packets.p { id = 1, layout = ["f32 v"], fields.v.warn = [3.3, 3.4], derived.ok.formula = "v >= 3.3" }
            """));
        using var sender = station.Clock.CreateTimer(
            _ => station["a"].InjectAsync(1, BitConverter.GetBytes(3.3f)), null, Ms(100), Ms(100));

        var report = await station.RunAsync(new Rig("rail").Measure("p.v", 3.3, 3.4).Expect("p.ok && p.v == 3.3"));

        Assert.True(report.Passed, report.Steps[0].Detail);
        Assert.Empty(station.All<AlarmChanged>());
    }

    private static string JsonOf(PacketReceived packet, string field) =>
        JsonElement.Parse(EventJson.ToText(packet)).GetProperty("fields").GetProperty(field).GetRawText();

    private static string Sections(string keys, string more = "") => $$"""
        ports { a.serial = a, b.serial = b }
        packets.p { id = 1, layout = ["u8 x"], {{keys}} }
        {{Pad}}
        {{more}}
        """;

    private Task<TestStation> StartAsync(string keys, string more = "") =>
        StartStationAsync(StationWith(Sections(keys, more)));
}
