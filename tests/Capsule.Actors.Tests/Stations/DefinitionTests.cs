namespace Capsule.Actors.Tests.Stations;

public sealed class DefinitionTests
{
    [Theory]
    [InlineData("volts", true, 1.2)]
    [InlineData("pair[1]", true, -1)]
    [InlineData("name", false, 0)]
    [InlineData("nothing", false, 0)]
    public void A_handler_can_read_a_converted_number_by_its_path(string path, bool isNumber, double expected)
    {
        var packet = StationWith("""
            packets.p { id = 1, layout = ["u8 volts", "i8[2] pair", "char[1] name"], fields.volts.scale = 0.1 }
            """).Plan().Packets.Single();

        Assert.Equal(isNumber, packet.TryReadNumber([12, 0, 0xFF, 0x41], path, out var value));
        Assert.Equal(expected, isNumber ? value : 0);
    }
}
