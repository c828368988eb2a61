using System.Text;
using System.Text.Json;

namespace Capsule.Protocol.Tests.Layouts;

/// <summary>The senax and RFC 4251 codecs of layout lists.</summary>
public sealed class TaggedCodecTests
{
    private const string Everything =
        "u8 a #1, i8 b #2, u16 c, i16 d, u32 e, i32 f, u64 g, i64 h, f32 i, f64 j, bool k, string l, bytes m, char[4] n, "
        + "u8[2] o, i16[] p, string[] q, u8[] r, f32? s, u8[2]? t";

    private const string Values = """
        {"a":200,"b":-2,"c":65535,"d":-32768,"e":384,"f":-129,"g":"18446744073709551615","h":"-9007199254740993",
        "i":0.1,"j":-1.5,"k":true,"l":"hi","m":"00ff","n":"ab","o":[1,200],"p":[-1,500],"q":["x",""],"r":[7,255],
        "s":2.5,"t":null}
        """;

    public static TheoryData<string> Codecs => ["senax", "senax-pack", "rfc4251"];

    [Theory]
    [InlineData("senax", "u32 id, string name", """{"id":42,"name":"Al"}""", "5aa5b7ff35cee0cf965cbf562aff7e19b5753d03293a8d416c00")]
    [InlineData("senax", "u8? a #1, u8? b #2, f32[] c #3", """{"a":200,"b":null,"c":[1.5]}""", "5aa5b701834803bd90312e35653000")]
    [InlineData("senax-pack", "u32 id, string name", """{"id":42,"name":"Al"}""", "dada6b3ee07f751dd4a02a8d416c")]
    [InlineData("senax-pack", "i8? a, u8? b, f32 c", """{"a":-2,"b":null,"c":0}""", "dada6b3ee07f751dd4a081fe8080")]
    [InlineData("rfc4251", "string[] a, bytes b", """{"a":["zlib"],"b":"ff"}""", "00000008000000047a6c696200000001ff")]
    [InlineData("rfc4251", "u8[2] a, u32[] b, i16 c", """{"a":[1,2],"b":[3],"c":-2}""", "01020000000400000003fffe")]
    public void A_layout_has_the_formats_bytes(string codec, string layout, string json, string hex)
    {
        Assert.Equal(hex, Convert.ToHexStringLower(Write(Define(codec, layout), json)));
        Assert.Equal(json, Read(Define(codec, layout), Convert.FromHexString(hex)));
    }

    [Theory]
    [MemberData(nameof(Codecs))]
    public void Every_type_comes_back_through_a_stored_definition(string codec)
    {
        var packet = Define(codec, Everything);
        var stored = PacketJson.Read(PacketJson.Write([packet])).Single();

        Assert.Equal(Values.ReplaceLineEndings(""), Read(stored, Write(packet, Values)));
    }

    [Theory]
    [MemberData(nameof(Codecs))]
    public void Mutated_payloads_give_fields_or_a_reason(string codec)
    {
        var (packet, random) = (Define(codec, Everything), new Random(5));
        var payload = Write(packet, Values);

        var results = Enumerable.Range(0, 3000)
            .Select(_ => Read(packet, [.. Mutation.Of(payload, payload, random).Take(FrameEncoder.MaxPayloadLength)])).ToList();

        Assert.All(results, result => Assert.Matches(@"^({.*}|p: .*byte [0-9]+\))$", result));
        Assert.InRange(results.Count(result => result[0] == '{'), 30, 2000);
    }

    [Fact]
    public void Old_and_new_firmware_fit_one_layout()
    {
        var station = Define("senax", "u32 count #1, f32 volts #2, string? note #3");

        Assert.Equal("""{"count":5,"volts":3,"note":null}""", Read(station, [0xB7, 1, 5, 2, 3, 0]));
        Assert.Equal(
            """{"count":5,"volts":3.5,"note":"ok"}""",
            Read(station, Write(Define("senax", "string note #3, i8 d #9, f64 v #2, u8 c #1"), """{"note":"ok","d":-1,"v":3.5,"c":5}""")));
    }

    [Theory]
    [InlineData("senax", "u8 a #1", "5aa5b700", "p: the field 'a' is missing (at byte 4)")]
    [InlineData("senax", "u8 a #1", "5aa5b7018c4100", "p: field 'a': expected an integer (at byte 5)")]
    [InlineData("senax", "u8 a #1", "5aa5b7010100ff", "p: bytes are left over (at byte 6)")]
    [InlineData("senax", "u8 a #1", "dada01", "p: the message is packed, not encoded (at byte 0)")]
    [InlineData("senax-pack", "u8 a", "dada010000000000000005", "hash is 0x0000000000000001, not 0xA0D41D757FE03E6B")]
    [InlineData("rfc4251", "u8 a, string b", "0100000002ff", "p: field 'b': the data ends early (at byte 5)")]
    [InlineData("rfc4251", "u8 a", "0102", "p: bytes are left over (at byte 1)")]
    public void A_payload_that_does_not_parse_says_why(string codec, string layout, string hex, string reason) =>
        Assert.Contains(reason, Read(Define(codec, layout), Convert.FromHexString(hex)));

    [Theory]
    [InlineData("senax", "u8 a #1, u8 b #1", "'b' has the id of 'a'")]
    [InlineData("senax", "u8 a #0", "field ids start at 1")]
    [InlineData("rfc4251", "u8? a, u8 b", "only the last fields can be optional")]
    public void A_layout_that_cannot_be_read_is_refused(string codec, string layout, string reason) =>
        Assert.Contains(reason, Assert.Throws<DefinitionException>(() => Define(codec, layout)).Message);

    [Theory]
    [MemberData(nameof(Codecs))]
    public void Values_that_have_no_payload_are_refused(string codec)
    {
        var writer = new PayloadWriter(Define(codec, "string a").Fields.Codec, Constants.None);

        Assert.Contains(
            "at most 255", Assert.Throws<DefinitionException>(() => writer.Write([new("a", new('x', 300))])).Message);
        Assert.Throws<DefinitionException>(() => writer.Write([new("a", "\ud800")]));
    }

    [Fact]
    public void Rfc4251_cannot_leave_a_gap() => Assert.Equal(
        "give a value for a, since b follows it",
        Assert.Throws<DefinitionException>(() => Write(Define("rfc4251", "u8? a, u8? b"), """{"b":1}""")).Message);

    private static PacketDefinition Define(string codec, string layout)
    {
        var shape = LayoutItem.Pack("p", layout.Split(", ").Select(LayoutItem.Parse));
        var format = new PayloadFormat(shape, codec, Hash: codec == "senax-pack" ? 0xA0D41D757FE03E6B : null);
        return new("p", 1, new FieldModel("p", PayloadCodec.Create(format), [], Constants.None));
    }

    private static byte[] Write(PacketDefinition packet, string json) =>
        new PayloadWriter(packet.Fields.Codec, Constants.None).Write(JsonElement.Parse(json).EnumerateObject()
            .Where(field => field.Value.ValueKind != JsonValueKind.Null)
            .Select(field => KeyValuePair.Create(field.Name, $"{field.Value}".Replace("True", "true"))));

    private static string Read(PacketDefinition packet, byte[] payload)
    {
        if (!packet.Accepts(payload, out var reason)) return reason;
        using var text = new MemoryStream();
        using (var json = new Utf8JsonWriter(text)) packet.Fields.WriteJson(json, payload);
        return Encoding.UTF8.GetString(text.ToArray());
    }
}
