using System.Text.Json;
using static Capsule.Protocol.Tests.TestPackets;

namespace Capsule.Protocol.Tests.Layouts;

public class LayoutTests
{
    [Theory]
    [InlineData("i24 a, u7 b, u1 c", false, "feffff85", """{"a":-2,"b":5,"c":1}""")]
    [InlineData("i24 a, u7 b, u1 c", true, "fffffe0b", """{"a":-2,"b":5,"c":1}""")]
    [InlineData("u12[2] a, i3 b", false, "23614507", """{"a":[291,1110],"b":-1}""")]
    [InlineData("u8 a, i16[] b", false, "010200fdff", """{"a":1,"b":[2,-3]}""")]
    [InlineData("u8 a, i16[] b", false, "01", """{"a":1,"b":[]}""")]
    [InlineData("u12[] a", true, "1234567890", """{"a":[291,1110,1929]}""")]
    [InlineData("char[][2] a", false, "61626300", """{"a":["ab","c"]}""")]
    public void Any_width_and_a_last_list_are_read_and_written(string layout, bool bigEndian, string hex, string json)
    {
        var codec = Codec(layout, bigEndian);
        var packet = new PacketDefinition("p", 1, new FieldModel("p", codec, [], Constants.None));
        var values = JsonElement.Parse(json).EnumerateObject().Select(p => KeyValuePair.Create(p.Name, $"{p.Value}"));

        Assert.True(packet.Accepts(Convert.FromHexString(hex), out _));
        Assert.Equal(json, packet.Json(hex));
        Assert.Equal(hex, Convert.ToHexStringLower(new PayloadWriter(codec, Constants.None).Write(values)));
    }

    [Fact]
    public void A_list_that_ends_inside_an_element_is_a_mismatch()
    {
        Assert.False(Packet("p", "u8 a, i16[] b").Accepts([1, 2, 0, 3], out var reason));
        Assert.Equal("p: 'b' ends in the middle of a i16", reason);
    }

    [Theory]
    [InlineData("u0 a", "not a layout type")]
    [InlineData("i65 a", "not a layout type")]
    [InlineData("u3 a, char[2] b", "put \"u5 spare\" before it")]
    [InlineData("u8[] a, u8 b", "must stand last")]
    [InlineData("string[] a", "needs a codec")]
    [InlineData("u8[256] a", "at most 255")]
    [InlineData("u8[9000] a", "more than 8192 fields")]
    [InlineData("u64[65536][65536][65536] a", "more than 65536 bytes")]
    public void A_bad_layout_is_refused_with_the_mend(string layout, string mend) =>
        AssertRefused(mend, () => Codec(layout));

    [Fact]
    public void A_codec_with_types_of_its_own_refuses_other_widths() => AssertRefused(
        "senax has no u24", () => PayloadCodec.Create(Codec("u24 a").Format with { Codec = "senax" }));

    [Fact]
    public void A_layout_of_too_many_items_is_refused_without_reading_them_all()
    {
        var read = 0;
        var items = Enumerable.Range(0, 50_000).Select(_ => LayoutItem.Parse($"u1 a{read++}"));

        AssertRefused("more than 8192 fields", () => LayoutItem.Pack("p", items));
        Assert.Equal(8193, read);
    }

    [Fact]
    public void A_huge_token_is_not_quoted_whole()
    {
        var huge = new string('9', 3_000_000);
        var writer = new PayloadWriter(Codec("u8 a"), Constants.None);
        Func<object>[] readings =
        [
            () => LayoutItem.Parse($"u8[{huge}] a"), () => Constants.None.Parse(huge),
            () => Constants.None.Parse("a" + huge), () => new Formula(huge, Constants.None, _ => false),
            () => writer.Write([new("a", "0." + huge[..^1] + "e-1")]), () => writer.Write([new(huge, "1")]),
        ];

        Assert.All(readings, read => Assert.InRange(Assert.Throws<DefinitionException>(read).Message.Length, 1, 1100));
    }

    [Fact]
    public void A_wide_id_and_a_long_payload_are_kept_when_stored()
    {
        var shape = LayoutItem.Pack("p", [LayoutItem.Parse("char[60000] a"), LayoutItem.Parse("u16[] b")]);
        var codec = PayloadCodec.Create(new PayloadFormat(shape, MaxPayload: 65_536));
        var wide = new PacketDefinition("p", uint.MaxValue, new FieldModel("p", codec, [], Constants.None));
        var packet = Assert.Single(PacketJson.Read(PacketJson.Write([wide])));

        Assert.Equal((uint.MaxValue, new LengthRange(60_000, 65_536)), (packet.FrameId, packet.Lengths));
        Assert.Equal(2768, ((object[])packet.ReadField(new byte[65_536], "b")).Length);
        Assert.Contains("use FrameId", Assert.Throws<InvalidOperationException>(() => packet.Id).Message);
        Assert.Contains("use Lengths", Assert.Throws<InvalidOperationException>(() => packet.Length).Message);
    }
}
