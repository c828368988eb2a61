using System.Text;

namespace Capsule.Protocol.Tests.Framing;

public sealed class FrameDecoderTests
{
    private const string G = "FF FA 01 02 11 22 33";
    private const string Good = "1:1122";

    private static ExpectedLengths Defined => new ExpectedLengths().Allow(1, PayloadLength.Exactly(2));

    [Theory]
    [InlineData("FF FA 01 02 11 22" + G, Good)]
    [InlineData("FF" + G, Good)]
    [InlineData("FF FA 05 00 00" + G, "5:", Good)]
    [InlineData("FF FA 05 00 00 00" + G, "5:", Good)]
    [InlineData("FF FA 02 07" + G + "62", "2:fffa0102112233")]
    public void Finds_the_frames_without_waiting(string hex, params string[] expected)
    {
        Assert.Equal(expected, new Decoded().Feed(hex).Events);
        Assert.Equal(expected, new Decoded(Defined).Feed(hex).Events);
    }

    [Fact]
    public void Silence_frees_the_frames_behind_a_false_header()
    {
        var decoded = new Decoded().Feed("FF FA 01 F0" + G + G + G);

        Assert.Empty(decoded.Events);
        Assert.Equal([Good, Good, Good], decoded.Silence());
        Assert.Equal((21, 4), (decoded.Decoder.FrameBytes, decoded.Decoder.NoiseBytes));
    }

    [Fact]
    public void Silence_costs_a_slow_link_nothing()
    {
        var decoded = new Decoded(Defined);
        foreach (var value in Decoded.Hex(G + G))
        {
            decoded.Decoder.Feed(value);
            decoded.Silence();
        }

        Assert.Equal([Good, Good], decoded.Events);
    }

    [Fact]
    public void A_forbidden_length_is_a_mismatch_and_is_searched_for_frames() =>
        Assert.Equal(["mismatch 1:fffa0102112233", Good], new Decoded(Defined).Feed("FF FA 01 07" + G + "62").Events);

    [Fact]
    public void An_undefined_frame_gives_way_to_a_defined_one_that_it_overlaps()
    {
        // 08 + FF + FA is 01, the id of G: a good checksum by chance.
        const string Stream = "FF FA 09 03 08" + G;

        Assert.Equal(["9:08fffa"], new Decoded().Feed(Stream).End());
        Assert.Equal([Good], new Decoded(Defined).Feed(Stream).Events);
    }

    [Fact]
    public void An_undefined_frame_that_ends_like_a_preamble_comes_out_after_silence()
    {
        var decoded = new Decoded(Defined).Feed("FF FA 09 01 FF FF");

        Assert.Empty(decoded.Events);
        Assert.Equal(["9:ff"], decoded.Silence());
    }

    [Fact]
    public void A_cut_frame_that_adds_up_by_chance_gives_no_false_values()
    {
        var lengths = Defined.Allow(7, PayloadLength.Exactly(5));

        Assert.Equal([Good], new Decoded(lengths).Feed("FF FA 07 05 15" + G).Events);
        Assert.Equal(["7:15fffa0102", Good], new Decoded(lengths).Feed("FF FA 07 05 15 FF FA 01 02 11" + G).Events);
    }

    [Theory]
    [InlineData("FF")]
    [InlineData("FF FA")]
    public void Megabytes_of_preamble_take_no_memory(string pattern)
    {
        var frames = 0;
        var decoder = new FrameDecoder((_, _) => frames++, lengths: Defined);
        var block = Decoded.Hex(string.Concat(Enumerable.Repeat(pattern, 4096)));
        var before = Allocated.OnThisThread;

        for (var i = 0; i < 512; i++)
        {
            decoder.Feed(block);
        }

        Assert.InRange(Allocated.OnThisThread - before, 0, 1024);
        decoder.Feed(Decoded.Hex(G));
        decoder.Complete();
        Assert.Equal((1, 512L * block.Length), (frames, decoder.NoiseBytes));
    }

    [Theory]
    [InlineData("ready\r\n", "ready")]
    [InlineData("a\n\nb\n", "a", "b")]
    [InlineData("25 °C\tok\n", "25 °C\tok")]
    [InlineData("\e[0;32mI (30) boot\e[0m\r\n", "I (30) boot")]
    [InlineData("\u0001\u0002after noise\n", "after noise")]
    [InlineData("\u0001ab\n")]
    [InlineData("evil\u009b\u202etext\n", "text")]
    [InlineData("no newline", "no newline")]
    public void Debug_prints_become_text(string printed, params string[] lines) => Assert.Equal(
        [Good, .. lines.Select(line => "text " + line), Good],
        new Decoded().Feed(G).Feed(Encoding.UTF8.GetBytes(printed)).Feed(G).Events);

    [Fact]
    public void An_endless_line_comes_in_pieces() => Assert.Equal(
        [256, 256, 88],
        new Decoded().Feed(Encoding.ASCII.GetBytes(new string('x', 600) + "\n")).Events.Select(e => e.Length - "text ".Length));

    [Fact]
    public void The_payload_of_a_mismatch_is_not_text() =>
        Assert.Equal(["mismatch 1:68656c6c6f0a"], new Decoded(Defined).Feed(FrameEncoder.Encode(1, "hello\n"u8)).End());
}
