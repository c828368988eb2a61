using Capsule.Actors.Stations;
using Capsule.Headers;

namespace Capsule.Actors.Tests.Packets;

public sealed class PacketSettingsTests : IDisposable
{
    private const string Header = """
        enum class Link : uint8_t { Flight = 12 };
        enum mode { IDLE, ARMED };
        struct flight_t { uint8_t state; float speed; char site[2]; };
        struct bad_t { char *name; };
        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("p { id = 256, layout = [] }", "0 to 255")]
    [InlineData("p { id = Fligth, layout = [] }", "no constant is named 'Fligth'")]
    [InlineData("p { id = 1 }", "add struct = NAME or layout")]
    [InlineData("p { id = 1, struct = flihgt_t }", "did you mean 'flight_t'?")]
    [InlineData("p { id = 1, struct = bad_t }", "'name' is a pointer")]
    [InlineData("p { id = 1, struct = flight_t, endian = big }", "remove 'endian'")]
    [InlineData("p { id = 1, layout = [\"u65 a\"] }", "'u65' is not a layout type")]
    [InlineData("p { id = 1, layout = [\"bytes a\", \"u8 b\"] }", "must stand last")]
    [InlineData("p { id = 1, layout = [\"u64[32] a\"] }", "at most 255")]
    [InlineData("p { id = 1, struct = flight_t, ports = [raido] }", "did you mean 'radio'?")]
    [InlineData("p { id = 1, struct = flight_t, counter = speed }", "cannot count packets")]
    [InlineData("p { id = 1, struct = flight_t, fields.sped.unit = m }", "did you mean 'speed'?")]
    [InlineData("p { id = 1, struct = flight_t, fields.speed.scael = 2 }", "did you mean 'scale'?")]
    [InlineData("p { id = 1, struct = flight_t, fields.speed.warn = [9, 1] }", "lowest first")]
    [InlineData("p { id = 1, struct = flight_t, fields.speed.enum = mode }", "cannot be an enum")]
    [InlineData("p { id = 1, struct = flight_t, fields.site.scale = 2 }", "not a number")]
    [InlineData("p { id = 1, struct = flight_t, fields.speed.formula = \"raw >> 1\" }", "not an integer")]
    [InlineData("p { id = 1, struct = flight_t, fields.speed.formula = \"p.speed\" }", "depends on itself")]
    [InlineData("p { id = 1, struct = flight_t, fields.speed.formula = \"exit(raw)\" }", "not a maths function")]
    [InlineData("p { id = 1, layout = [\"u8 a\"] }, q { id = 1, layout = [\"i8 b\"] }", "both match")]
    [InlineData("p { id = 1, layout = [\"bytes a\"] }, q { id = 1, layout = [\"u8 b\"], ports = [radio] }", "on radio")]
    [InlineData("abort-box { id = 1, layout = [] }", "only letters, digits")]
    public void A_fault_is_refused_at_its_line(string packets, string reason)
    {
        var message = Assert.Throws<SettingsException>(() => Plan(packets)).Message;

        Assert.Contains("station.conf:4: ", message);
        Assert.Contains(reason, message);
    }

    [Fact]
    public void One_id_may_mean_several_packets_by_port_or_by_length() => Assert.Equal(3, Plan("""
        p { id = 1, layout = ["u8 a"], ports = [radio] }
        q { id = 1, layout = ["u8 a"], ports = [wire] }
        r { id = 1, layout = ["u16 a"] }
        """).Packets.Count);

    [Theory]
    [InlineData("mode", "ARMED")]
    [InlineData("{ closed = 0, open = 1 }", "open")]
    public void Ids_and_enums_come_from_the_header_or_the_settings(string names, string name)
    {
        var packet = Plan($"p {{ id = \"Link::Flight\", struct = flight_t, fields.state.enum = {names} }}")
            .Packets.Single();

        Assert.Equal((12, name), (packet.Id, (string)packet.ReadField([1, .. new byte[11]], "state")));
    }

    private StationPlan Plan(string packets)
    {
        _folder.Write("packets.h", Header);
        return new StationBuilder().WithHeaders(new HeaderReader()).FromFile(_folder.Write("station.conf", $$"""
            capsule {
              header.files = ["packets.h"]
              ports { radio.serial = radio, wire.serial = wire }
              packets { {{packets}} }
            }
            """)).Plan();
    }
}
