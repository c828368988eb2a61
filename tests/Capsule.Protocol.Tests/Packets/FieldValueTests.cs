using System.Globalization;
using static Capsule.Protocol.Tests.TestPackets;

namespace Capsule.Protocol.Tests;

public sealed class FieldValueTests
{
    private static readonly EnumType Modes = new("mode", [new("IDLE", 0), new("ARMED", 1)]);

    [Theory]
    [InlineData("u8 a, i16 b, bool c", "fffeff02", """{"a":255,"b":-2,"c":true}""")]
    [InlineData("u64 a, i64 b", "0100000000002000ffffffffffffffff", """{"a":"9007199254740993","b":"-1"}""")]
    [InlineData("f32[4] a", "cdcccc3d0000c07f0000807f000080ff", """{"a":[0.1,"NaN","Infinity","-Infinity"]}""")]
    [InlineData("u8[2][2] a", "01020304", """{"a":[[1,2],[3,4]]}""")]
    [InlineData("char[4] a, char[2] b", "410042434445", """{"a":"A","b":"DE"}""")]
    [InlineData("u8 a, bytes b", "01abcd", """{"a":1,"b":"abcd"}""")]
    [InlineData("u8 a, string b", "01", """{"a":1,"b":""}""")]
    public void Values_become_valid_JSON(string layout, string hex, string json) =>
        Assert.Equal(json, Packet("p", layout).Json(hex));

    [Fact]
    public void Scale_offset_and_enum_convert() => Assert.Equal(
        """{"a":-35,"b":["ARMED",9],"c":[2,6]}""",
        Packet(
            "p", "u8 a, u8[2] b, u8[2] c",
            new("a", Scale: 0.5, Offset: -40), new("b", Enum: Modes), new("c", Scale: 2), new("c[1]", Scale: 3))
            .Json("0a01090102"));

    [Fact]
    public void A_formula_reads_constants_and_other_fields() => Assert.Equal(
        """{"a":30,"b":67}""",
        Packet("p", "u8 a, u8 b", new("a", Scale: 10), new("b", Formula: "raw + p.a * GAIN")).Json("0307"));

    [Fact]
    public void A_formula_that_fails_costs_that_field_alone() => Assert.Equal(
        """{"a":null,"b":7}""", Packet("p", "u8 a, u8 b", new FieldRule("a", Formula: "100 / raw")).Json("0007"));

    [Theory]
    [InlineData(false, "0100000000002000feff0000c03f6869000102")]
    [InlineData(true, "0020000000000001fffe3fc000006869000102")]
    public void Written_values_are_exact(bool bigEndian, string hex) => Assert.Equal(hex, Write(
        Codec("u64 a, i16 b, f32 c, char[3] d, u8[2] e", bigEndian), "a=9007199254740993 b=-2 c=1.5 d=hi e=[1,2]"));

    [Theory]
    [InlineData("u8 a", "a=256", "u8 holds 0 to 255")]
    [InlineData("i8 a", "a=1.5", "whole number")]
    [InlineData("f32 a", "a=1e39", "too large")]
    [InlineData("char[2] a", "a=abc", "more than 2 bytes")]
    [InlineData("u8 a, u8 b", "a=1", "give a value for b")]
    [InlineData("u8 a", "a=1 a=2", "has a value already")]
    public void A_value_that_does_not_fit_is_refused(string layout, string values, string reason) =>
        AssertRefused(reason, () => Write(Codec(layout), values));

    [Theory]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    [InlineData("sv-SE")]
    public void The_locale_changes_nothing(string culture)
    {
        CultureInfo.CurrentCulture = new CultureInfo(culture);
        var packet = Packet("p", "i8 Id", new FieldRule("Id", Formula: "min(raw * 1.5, 0)"));

        Assert.Equal(("""{"Id":-1.5}""", "-1.5"), (packet.Json("ff"), packet.Fields.Leaves[0].ReadText(new byte[] { 0xFF })));
        Assert.Equal("0000c0bf", Write(Codec("f32 a"), "a=-1.5"));
    }

    [Fact]
    public void A_stored_definition_reads_the_same_without_its_header()
    {
        var packet = Packet("p", "u8 a, u8 b", new("a", Formula: "raw * GAIN"), new("b", Enum: Modes));

        Assert.Equal("""{"a":6,"b":"ARMED"}""", PacketJson.Read(PacketJson.Write([packet])).Single().Json("0301"));
    }

    private static string Write(PayloadCodec codec, string values) => Convert.ToHexStringLower(
        new PayloadWriter(codec, TestPackets.Constants).Write(
            values.Split(' ').Select(pair => pair.Split('=')).Select(pair => KeyValuePair.Create(pair[0], pair[1]))));
}
