using System.Globalization;
using System.Text;

namespace Capsule.Protocol.Tests.Lines;

public class TextCodecTests
{
    [Theory]
    [InlineData("csv", "u32 a, f32 b, string c", "1200,21.1,IDLE", """{"a":1200,"b":21.1,"c":"IDLE"}""")]
    [InlineData("csv", "f64 a, u8 b, i8 c", " +1.2345E+01 ,+5.0E+00,\t-0x10", """{"a":12.345,"b":5,"c":-16}""")]
    [InlineData("csv", "f32[4] a, u8 b", "nan,-INF,ovf,,nan", """{"a":["NaN","-Infinity",null,null],"b":null}""")]
    [InlineData("csv", "u8 a, string b", "1,x, y,z", """{"a":1,"b":"x, y,z"}""")]
    [InlineData("csv", "string a, bool b, bool c", "\"x,\"\"y\",ON,0,", """{"a":"x,\u0022y","b":true,"c":false}""")]
    [InlineData("csv", "u8 a, i16[] b", "1,2,,-4,", """{"a":1,"b":[2,null,-4]}""")]
    [InlineData("csv", "u8 a, i16[] b", "1", """{"a":1,"b":[]}""")]
    [InlineData("csv", "u64 a, bytes b", "18446744073709551615,0aFF", """{"a":"18446744073709551615","b":"0aff"}""")]
    [InlineData("pairs", "f32 v, f32 i, u8 n", "x:9, i=0.2,v : 3.7", """{"v":3.7,"i":0.2,"n":null}""")]
    [InlineData("pairs", "f32 temp_c, string t", "Temp (C): 21.5, t=12:00", """{"temp_c":21.5,"t":"12:00"}""")]
    [InlineData("pairs", "u8 v, u8 V", "V=1,v=2", """{"v":2,"V":1}""")]
    [InlineData("json", "f64 alt, f32[3] acc", """{"acc":[0,0,1],"x":[{}],"alt":12.5}""",
        """{"alt":12.5,"acc":[0,0,1]}""")]
    [InlineData("json", "f32 a, f32[] b, u8 c", """{"a":nan,"b":[-inf,null,1e1]}""",
        """{"a":"NaN","b":["-Infinity",null,10],"c":null}""")]
    [InlineData("json", "f64 gps_lat, string s, bool b", """{"gps":{"lat":"1.5"},"s":"n\u0041","b":true}""",
        """{"gps_lat":1.5,"s":"nA","b":true}""")]
    public void A_line_gives_its_values_in_any_locale(string codec, string layout, string line, string json)
    {
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (commas.NumberFormat.NumberDecimalSeparator, commas.NumberFormat.NumberGroupSeparator) = (",", ".");
        var before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = commas;
        try
        {
            Assert.Equal(json, Read(Packet(codec, layout), line));
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Theory]
    [InlineData("csv", " ", "  1 \t 2 ")]
    [InlineData("csv", "\t", "1\t 2")]
    [InlineData("csv", ";", "1;2")]
    [InlineData("pairs", " ", "a: 1 b=2")]
    public void Columns_may_have_another_separator(string codec, string separator, string line) =>
        Assert.Equal("""{"a":1,"b":2}""", Read(Packet(codec, "u8 a, u8 b", separator: separator), line));

    [Theory]
    [InlineData("csv", "u8 a, u8 b", "1,2,3", "3 columns, not 2")]
    [InlineData("csv", "u8 a, u8 b", "1", "1 columns, not 2")]
    [InlineData("csv", "u8 a", "256", "'a' is '256', which u8 cannot hold")]
    [InlineData("csv", "u8 a", "1.5", "cannot hold")]
    [InlineData("csv", "f32 a", "1.2.3", "cannot hold")]
    [InlineData("csv", "f32 a", "1e40", "cannot hold")]
    [InlineData("csv", "char[2] a", "abc", "cannot hold")]
    [InlineData("pairs", "u8 a", "b=1", "none of its keys")]
    [InlineData("pairs", "u8 a, u8 b", "a=1,b=2,a=3", "'a' twice")]
    [InlineData("json", "u8 a", """{"a":1}{"a":2}""", "not a JSON object")]
    [InlineData("json", "u8[2] a", """{"a":[1]}""", "shape")]
    [InlineData("json", "string a", """{"a":"\ud800"}""", "cannot hold")]
    public void A_line_that_does_not_fit_says_why(string codec, string layout, string line, string reason) =>
        Assert.Contains(reason, Read(Packet(codec, layout), line));

    [Theory]
    [InlineData("AIR,1,2", "air")]
    [InlineData("AIR,ms,celsius", "mismatch air")]
    [InlineData("$GNGGA,5", "fix")]
    [InlineData("$GNGGA", "text")]
    [InlineData("3.5", "volts")]
    [InlineData("volts", "text")]
    [InlineData("t=1,v=2", "cell")]
    [InlineData("t=1,p=2", "tank")]
    public void A_line_is_a_packet_a_mismatch_or_text(string line, string expected)
    {
        PacketDefinition[] packets =
        [
            Packet("csv", "f64 v", "volts"), Packet("csv", "u32 ms, f32 celsius", "air", "AIR,"),
            Packet("csv", "u8 n", "fix", "$G?GGA,"), Packet("pairs", "u8 t, u8 v", "cell"),
            Packet("pairs", "u8 t, u8 p", "tank"),
        ];
        var match = new LineMatcher(PacketJson.Read(PacketJson.Write(packets))).Match(Encoding.UTF8.GetBytes(line));

        Assert.Equal(expected, (match.Mismatch is null ? "" : "mismatch ") + (match.Packet?.Name ?? "text"));
        Assert.All(packets, packet => Assert.Null(packet.ConflictWith(packets)));
    }

    [Theory]
    [InlineData("csv", "P,0.1,go,1")]
    [InlineData("pairs", "P,a=0.1,b=go,c=1")]
    [InlineData("json", """P,{"a":0.1,"b":"go","c":true}""")]
    public void Values_are_written_as_a_line_that_reads_back(string codec, string line)
    {
        var packet = Packet(codec, "f32 a, string b, bool c", prefix: "P,");

        Assert.Equal(line, Write(packet.Fields.Codec, "0.1", "go", "true"));
        Assert.Equal("""{"a":0.1,"b":"go","c":true}""", Read(packet, line));
    }

    [Theory]
    [InlineData("VOLT {a}", "f64 a", "12.5", "VOLT 12.5")]
    [InlineData("VOLT {a:F2};OUT {{{a:F0}}}", "f32 a", "3", "VOLT 3.00;OUT {3}")]
    [InlineData("R{a:X2}", "u8 a", "27", "R1B")]
    [InlineData("DISP \"{a}\"", "string a", "Tank 2", "DISP \"Tank 2\"")]
    public void A_template_is_filled_in_and_reads_back(string text, string layout, string value, string line)
    {
        var codec = Template(text, layout);

        Assert.Equal(line, Write(codec, value));
        var read = codec.Read(Encoding.UTF8.GetBytes(line), codec.Leaves[0]);
        Assert.Equal(value, read.Text ?? $"{read.Number}");
    }

    [Theory]
    [InlineData("a\nOUTP ON")]
    [InlineData("a\rb")]
    [InlineData("a;OUTP ON")]
    [InlineData("a\"")]
    [InlineData("a,5")]
    [InlineData("a\0")]
    [InlineData("a\u2028b")]
    [InlineData("$PMTK104*37")]
    [InlineData("a:b")]
    public void An_argument_cannot_become_a_second_order(string value) =>
        TestPackets.AssertRefused("could end the order", () => Write(Template("NAME {a}:1", "string a"), value));

    [Theory]
    [InlineData("VOLT {vlots}", "did you mean 'volts'?")]
    [InlineData("VOLT", "add {volts}")]
    [InlineData("VOLT {volts", "lone '{'")]
    [InlineData("VOLT {volts}\n", "line end")]
    [InlineData("VOLT {volts:X2}", "use F2")]
    public void A_bad_template_is_refused_with_the_mend(string text, string mend) =>
        TestPackets.AssertRefused(mend, () => Template(text, "f64 volts"));

    [Fact]
    public void Bad_line_definitions_are_refused_with_the_mend()
    {
        TestPackets.AssertRefused("add codec = csv", () => Packet("c", "u8 a", prefix: "A"));
        TestPackets.AssertRefused("one character", () => Packet("csv", "u8 a", separator: "."));
        TestPackets.AssertRefused("must stand last", () => Packet("csv", "u8[] a, u8 b"));
        TestPackets.AssertRefused("at most 256 fields", () => Packet("csv", "u8[257] a"));
        TestPackets.AssertRefused("use csv or json", () => Packet("pairs", "u8[2] a"));
    }

    [Theory]
    [InlineData("csv", "1,\"a\",2.5,nan,3,4")]
    [InlineData("pairs", "a=1,b:\"x\",c=2.5")]
    [InlineData("json", """{"a":1,"b":"x\n","n":{"c":[2.5]},"c":inf,"d":[1,2]}""")]
    public void A_damaged_line_is_a_result_and_never_an_exception(string codec, string line)
    {
        var packet = Packet(codec, "u8 a, string b, f32 c" + (codec == "pairs" ? "" : ", f32[] d"));
        var (good, random) = (Encoding.UTF8.GetBytes(line), new Random(1));
        var outcomes = Enumerable.Range(0, 1000).Select(_ => Mutation.Of(good, good, random))
            .Select(bytes => packet.Accepts([.. bytes], out _) && packet.Json(Convert.ToHexString([.. bytes])) != "");

        Assert.Equal(2, outcomes.ToHashSet().Count);
    }

    private static StructType Shape(string layout) => LayoutItem.Pack("p", layout.Split(", ").Select(LayoutItem.Parse));

    private static PayloadCodec Template(string text, string layout) =>
        PayloadCodec.Create(new PayloadFormat(Shape(layout), Text: text));

    private static PacketDefinition Packet(
        string codec, string layout, string name = "p", string prefix = null, string separator = null)
    {
        var format = new PayloadFormat(Shape(layout), codec, Prefix: prefix, Separator: separator);
        return new(name, 0, new FieldModel(name, PayloadCodec.Create(format), [], Constants.None));
    }

    private static string Read(PacketDefinition packet, string line) =>
        packet.Accepts(Encoding.UTF8.GetBytes(line), out var reason)
            ? packet.Json(Convert.ToHexString(Encoding.UTF8.GetBytes(line)))
            : reason;

    private static string Write(PayloadCodec codec, params string[] values) => Encoding.UTF8.GetString(
        new PayloadWriter(codec, Constants.None)
            .Write(codec.Leaves.Select(leaf => leaf.Path).Zip(values, KeyValuePair.Create)));
}
