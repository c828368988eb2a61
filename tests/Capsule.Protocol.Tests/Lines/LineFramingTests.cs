using System.Text;
using Capsule.Protocol.Tests.Framing;
using static Capsule.Protocol.Tests.Framing.Deframed;

namespace Capsule.Protocol.Tests.Lines;

public class LineFramingTests
{
    private const string Sentence = "$GPGLL,4916.45,N,12311.12,W,225444,A";

    private static readonly IFraming Nmea = Framings.Named("nmea");

    [Fact]
    public void A_line_whose_start_was_not_seen_is_not_taken()
    {
        Assert.Equal([Line("1,2")], new Deframed(Framings.Lines()).Feed("3.4,5,6\n1,2\n").End());
        Assert.Equal([Line("1,2")], new Deframed(Framings.Lines()).Feed("3.4").Silence().Feed(",5\n1,2\n").End());
    }

    [Fact]
    public void A_silence_or_a_byte_order_mark_shows_the_start_of_the_first_line()
    {
        Assert.Equal([Line("1,2")], new Deframed(Framings.Lines()).Silence().Feed("1,2\n").End());
        Assert.Equal([Line("1,2")], new Deframed(Framings.Lines()).Feed("\uFEFF1,2\n").End());
    }

    [Fact]
    public void Any_line_end_ends_a_line_and_a_line_without_one_is_only_text() => Assert.Equal(
        [Line("a"), Line("b"), Line("c"), "text 12.5"],
        new Deframed(Framings.Lines()).Feed("\na\r\nb\rc\n\n12.5").End());

    [Fact]
    public void A_line_with_control_characters_is_no_frame() => Assert.Equal(
        ["text boot"], new Deframed(Framings.Lines()).Feed("\n1\u00012\n\e[32mboot\e[0m\n").End());

    [Fact]
    public void The_tail_of_a_line_that_is_too_long_is_no_frame() => Assert.Equal(
        ["text 1234567890,1234567890", Line("5")],
        new Deframed(Framings.Create(new(FramingType.Lines) { MaxPayload = 4 }))
            .Feed("\n1234567890,123456789").Feed("0\n5\n").End());

    [Fact]
    public void A_sentence_gets_its_checksum_and_loses_it_again()
    {
        var written = Encode(Nmea, 0, Encoding.ASCII.GetBytes(Sentence));
        Assert.Equal(Sentence + "*31\r\n", Encoding.ASCII.GetString(written));

        var found = new Deframed(Nmea).Feed($"{Sentence}*31\r\n{Sentence}*32\r\nhello\r\n\u0001$GP{Sentence}*31\r\n");
        Assert.Equal([Line(Sentence), "text hello", Line(Sentence)], found.End());
        Assert.Equal(1, found.Deframer.BadChecksums);
    }

    [Theory]
    [InlineData("\n", "a\rb")]
    [InlineData("\r", "a\nb")]
    [InlineData("#", "a#b")]
    public void A_payload_that_would_be_two_lines_is_refused(string lineEnd, string text) => Assert.Contains(
        "two lines", Framings.Lines(lineEnd).CreateFramer().GetRefusal(0, Encoding.ASCII.GetBytes(text)));

    [Fact]
    public void Text_from_a_device_is_made_safe_to_print() =>
        Assert.Equal("a\uFFFDb\uFFFD°", LineText.Of([.. "a\u202Eb"u8, 0xFF, .. "°"u8]));
}
