using static Capsule.Protocol.Tests.Framing.Decoded;

namespace Capsule.Protocol.Tests.Framing;

public class BinaryFramingTests
{
    private static readonly IFraming Marked = SampleFramings.ByName["marked crc-32"];
    private static readonly IFraming Unchecked = SampleFramings.ByName["marked, no checksum"];
    private static readonly FrameCatalog Known = new((1, LengthRange.Exactly(2)));

    [Theory]
    [InlineData("capsule", 1, "1122", "fffa 01 02 1122 33")]
    [InlineData("ubx", 0x0A04, "", "b562 0a04 0000 0e34")]
    [InlineData("ubx", 0x0501, "0600", "b562 0501 0200 0600 0e37")]
    [InlineData("xbee", 0x08, "014e49", "7e 0004 08 014e49 5f")]
    [InlineData("ccsds", 0x123, "aabb", "0123 c000 0001 aabb")]
    [InlineData("kiss", 0, "c0db", "c0 00 dbdc dbdd c0")]
    [InlineData("hdlc", 0, "7e017d", "7e 7d5e 01 7d5d 7e")]
    [InlineData("cobs", 0, "", "01 00")]
    [InlineData("cobs", 0, "11220033", "03 1122 02 33 00")]
    [InlineData("cobs", 0, "11000000", "02 11 01 01 01 00")]
    public void Frames_are_as_their_protocols_publish_them(string name, uint id, string payload, string frame)
    {
        Assert.Equal(Hex(frame), Deframed.Encode(Framings.Named(name), id, Hex(payload)));
        Assert.Equal([$"{id}:{payload}"], new Deframed(Framings.Named(name)).Silence().Feed(Hex(frame)).End());
    }

    [Fact]
    public void Frames_behind_a_damaged_length_come_out_at_the_next_silence()
    {
        var found = new Deframed(Marked).Feed([Hex("aa55 01 a00f"), Frame(Marked, "0102"), Frame(Marked, "0304")]);

        Assert.Empty(found.Events);
        Assert.Equal(["1:0102", "1:0304"], found.Silence().Events);
    }

    [Fact]
    public void Frames_behind_a_length_that_its_definition_forbids_come_out_at_once() =>
        Assert.Equal(["1:0102"], new Deframed(Marked, Known).Feed([Hex("aa55 01 a00f"), Frame(Marked, "0102")]).Events);

    [Theory]
    [InlineData("capsule")]
    [InlineData("marked crc-32")]
    [InlineData("marked, no checksum")]
    [InlineData("ccsds")]
    [InlineData("cobs crc-16")]
    [InlineData("kiss")]
    public void A_sound_frame_of_a_forbidden_length_is_a_mismatch_and_noise(string name)
    {
        var framing = SampleFramings.ByName[name];
        var wrong = Frame(framing, "090807");
        var found = new Deframed(framing, Known).Silence().Feed([wrong, wrong, Frame(framing, "0102")]);

        Assert.Equal(["mismatch 1:090807", "mismatch 1:090807", "1:0102"], found.End());
        Assert.Equal([wrong.Length, 2 * wrong.Length], found.MismatchEnds);
        Assert.Equal(2 * wrong.Length, found.Deframer.NoiseBytes);
    }

    [Fact]
    public void Without_a_checksum_a_frame_after_damage_needs_another_behind_it()
    {
        // The stream starts inside a payload that holds the marker.
        byte[][] reads = [Hex("77 aa55 0101 99 7777"), Frame(Unchecked, "0102"), Frame(Unchecked, "0304")];

        Assert.Equal(["1:0102", "1:0304"], new Deframed(Unchecked).Feed(reads).Events);
    }

    [Fact]
    public void Without_a_checksum_a_cut_frame_does_not_swallow_the_next() => Assert.Equal(
        ["1:0102", "1:0304", "1:0506"],
        new Deframed(Unchecked).Silence()
            .Feed([Frame(Unchecked, "0102"), Hex("aa55 0104 99"), Frame(Unchecked, "0304"), Frame(Unchecked, "0506")])
            .Events);

    [Theory]
    [InlineData("marked crc-32")]
    [InlineData("marked crc-8")]
    [InlineData("marked, no checksum")]
    public void A_frame_inside_a_payload_stays_payload(string name)
    {
        var framing = SampleFramings.ByName[name];
        var inner = Frame(framing, "0102");
        var outer = Deframed.Encode(framing, 7, inner);

        Assert.Equal(
            [Deframed.Show(7, inner), Deframed.Show(7, inner)],
            new Deframed(framing, Known).Feed([outer, outer]).End());
    }

    [Fact]
    public void Ccsds_finds_its_place_again_from_known_ids_and_lengths()
    {
        var ccsds = Framings.Named("ccsds");
        var sent = Traffic.Send(ccsds, new Random(1), 100);
        var found = new Deframed(ccsds, Traffic.CatalogFor(ccsds)).Feed(sent.Stream().AsSpan(3));

        Assert.Equal(sent.Skip(1).Select(frame => $"{frame}"), found.Events);
    }

    [Fact]
    public void Without_a_length_two_packets_of_one_id_are_told_apart()
    {
        var known = new FrameCatalog((1, LengthRange.Exactly(4)), (1, LengthRange.Exactly(2)));
        foreach (var name in new[] { "marked, no length", "marked, only an id" })
        {
            var framing = SampleFramings.ByName[name];
            byte[][] frames = [Frame(framing, "01020304"), Frame(framing, "0506"), Frame(framing, "0708090a")];
            Assert.Equal(["1:01020304", "1:0506", "1:0708090a"], new Deframed(framing, known).Feed(frames).End());
        }
    }

    [Fact]
    public void With_no_checksum_either_the_shorter_packet_waits_for_a_header_and_is_noise_at_the_end()
    {
        var known = new FrameCatalog((1, LengthRange.Exactly(4)), (1, LengthRange.Exactly(2)));
        var framing = SampleFramings.ByName["marked, only an id"];
        var found = new Deframed(framing, known).Silence();

        Assert.Empty(found.Feed(Frame(framing, "0102")).Silence().Events);
        Assert.Equal(["1:0102"], found.Feed(Frame(framing, "0304")).End());
        Assert.Equal(Frame(framing, "0304").Length, found.Deframer.NoiseBytes);
    }

    [Fact]
    public void Bare_structs_start_anew_after_a_silence() => Assert.Equal(
        ["0:0102", "0:0304"],
        new Deframed(Framings.Named("marked"), new FrameCatalog((0, LengthRange.Exactly(2))))
            .Feed(Hex("99")).Silence().Feed(Hex("0102 0304")).Events);

    [Theory]
    [InlineData("ubx")]
    [InlineData("cobs crc-16")]
    [InlineData("hdlc crc-16")]
    public void Text_between_frames_is_text_and_costs_no_frame(string name)
    {
        var framing = SampleFramings.ByName[name];
        var found = new Deframed(framing)
            .Feed(Frame(framing, "0102")).Feed("$GPTXT,hi*00\r\n").Feed(Frame(framing, "0304"));

        Assert.Equal(["1:0102", "text $GPTXT,hi*00", "1:0304"], found.Events);
        Assert.Equal(0, found.Deframer.BadChecksums);
    }

    [Fact]
    public void Without_a_checksum_a_stuffed_frame_whose_start_was_not_seen_is_noise() =>
        Assert.Equal(["0:03"], new Deframed(Framings.Slip()).Feed(Hex("0102 c0 03 c0")).End());

    [Fact]
    public void False_markers_that_claim_long_frames_cost_a_bounded_amount_of_checking_for_each_byte()
    {
        const int Claimed = 60_000, Markers = 100_000;
        var framing = Framings.Create(((BuiltInFraming)Marked).Options with { MaxPayload = 65_536 });
        var found = new Deframed(framing).Feed(Enumerable.Repeat(Hex("aa55 01 60ea"), Markers));

        // Each bad checksum is one pass over a claimed frame; without a limit there is one for every marker.
        Assert.InRange(found.Deframer.BadChecksums * Claimed, 1, 80L * 5 * Markers);
        Assert.Equal("1:0102", found.Feed(Frame(framing, "0102")).End()[^1]);
    }

    [Theory]
    [InlineData("""{"type":"cbos"}""", "type", "did you mean 'cobs'?")]
    [InlineData("""{"type":"cobs","marker":[1]}""", "marker", "use type = marked")]
    [InlineData("""{"type":"capsule","checksum":"xor8"}""", "checksum", "a capsule framing has no 'checksum'")]
    [InlineData("""{"type":"capsule","marker":[1]}""", "marker", "give two bytes")]
    [InlineData("""{"type":"marked","trailer":[1,2,3,4,5,6,7,8,9]}""", "trailer", "at most 8")]
    [InlineData("""{"type":"marked","header":["u3 id"]}""", "header", "add \"u5 spare\"")]
    [InlineData("""{"type":"marked","header":["u64 id"]}""", "header", "u1 to u32")]
    [InlineData("""{"type":"marked","header":["u8 id = 1"]}""", "header", "remove its '='")]
    [InlineData("""{"type":"marked","header":["u8 v = 256"]}""", "header", "from 0 to 255")]
    [InlineData("""{"type":"marked","header":["bytes b"]}""", "header", "fixed size")]
    [InlineData("""{"type":"marked","header":["u8[65] b"]}""", "header", "keep 64")]
    [InlineData("""{"type":"marked","length-adjust":1}""", "length-adjust", "add \"u8 length\"")]
    [InlineData("""{"type":"xbee","length-adjust":-2147483648}""", "length-adjust", "no payload fits")]
    [InlineData("""{"type":"ubx","checksum-skip":7}""", "checksum-skip", "give 0 to 6")]
    [InlineData("""{"type":"slip","checksum-endian":"big"}""", "checksum-endian", "add 'checksum'")]
    [InlineData("""{"type":"slip","checksum":"nmea"}""", "checksum", "xor8")]
    [InlineData("""{"type":"lines","checksum":"xor8"}""", "checksum", "give nmea or none")]
    [InlineData("""{"type":"lines","line-end":""}""", "line-end", "1 to 8")]
    [InlineData("""{"type":"hdlc","max-payload":65537}""", "max-payload", "1 to 65536")]
    public void Bad_options_are_refused_with_their_key_and_the_mend(string json, string key, string mend)
    {
        var error = Assert.Throws<DefinitionException>(() => Framings.Create(FramingText.FromJson(json)));

        Assert.Equal(key, error.Setting);
        Assert.Contains(mend, error.Message);
    }

    [Fact]
    public void A_framing_prints_as_its_settings()
    {
        Assert.Equal("kiss", $"{Framings.Slip(null, "u8 id")}");
        Assert.Equal(
            """{ type = marked, marker = [0xAA, 0x55], header = ["u8 id", "u16 length"], """
                + """checksum = "crc-32/iso-hdlc" }""",
            $"{Marked}");
    }

    private static byte[] Frame(IFraming framing, string payload) => Deframed.Encode(framing, 1, Hex(payload));
}
