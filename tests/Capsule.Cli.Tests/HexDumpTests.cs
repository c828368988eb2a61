using System.Text;
using Capsule.Cli.Hex;
using Capsule.Cli.Shell;

namespace Capsule.Cli.Tests;

public sealed class HexDumpTests
{
    private const string Frame = "fffa0102112233";

    [Theory]
    [InlineData("FF FA 01 02 11 22 33")]
    [InlineData("0xff,0xfa,\r\n0x01,0x02,\r0x11, 0X22,\n0x33\n")]
    [InlineData("fffa010\n2112233")]
    [InlineData("FF FA 1 2 11 22 33")]
    [InlineData(@"\xff\xfa\x01\x02\x11\x22\x33")]
    [InlineData("FF-FA-01-02 # head\n11:22:33 // rest")]
    [InlineData("const uint8_t frame[7] = {0xff, 0xfa, 0x01, 0x02, 0x11, 0x22, 0x33};")]
    [InlineData(
        "unsigned char a_bin[] = {\n  0xff, 0xfa, 0x01, 0x02, 0x11, 0x22, 0x33\n};\nunsigned int a_bin_len = 7;\n")]
    [InlineData("12:00:01.250 -> FF FA 1 2 \r\n12:00:01.283 -> 11 22 33 \r\n")]
    [InlineData("\e[1;31mff\e[0m fa 01 02 11 22 33")]
    [InlineData("00000000: fffa 0102  ....\n00000004: 1122 33    .\"3\n")]
    [InlineData("00000000  ff fa 01 02 11 22 33                              |.....\"3|\n00000007\n")]
    public void A_dump_is_read_as_it_is_pasted(string dump)
    {
        Assert.Equal(Frame, Read(Encoding.UTF8.GetBytes(dump)));
        Assert.Equal(Frame, Read([0xFF, 0xFE, .. Encoding.Unicode.GetBytes(dump)]));
    }

    [Fact]
    public void Offsets_may_be_octal() =>
        Assert.Equal(Frame + "00ab", Read("0000000 ff fa 01 02 11 22 33 00\n0000010 ab\n0000011\n"u8.ToArray()));

    [Fact]
    public void A_line_may_have_any_length()
    {
        var dump = string.Concat(Enumerable.Repeat("0xff, 0xfa, 0x01, 0x02, 0x11, 0x22, 0x33, ", 5000));

        Assert.Equal(string.Concat(Enumerable.Repeat(Frame, 5000)), Read(Encoding.UTF8.GetBytes(dump)));
    }

    [Theory]
    [InlineData("FF FA\n255 250", "dump:2: a run of 3 hex digits")]
    [InlineData("ff\nid = 12", "dump:2: 'i' is not")]
    [InlineData(@"b'\xff\xfa'", "Python")]
    [InlineData("0000000 faff 0201 2211 0033", "dump:1: expected offset")]
    [InlineData("00000000  00 00  |..|\n*\n00000020", "dump:2: expected offset 00000002")]
    [InlineData("00000010: fffa 0102  ....", "looks like an offset")]
    public void What_would_be_a_guess_is_refused(string dump, string message) =>
        Assert.Contains(message, Assert.Throws<ToolException>(() => Read(Encoding.UTF8.GetBytes(dump))).Message);

    private static string Read(byte[] saved) => string.Concat(HexDump
        .Read(saved.Chunk(5).Select(piece => (ReadOnlyMemory<byte>)piece), "dump")
        .Select(bytes => Convert.ToHexStringLower(bytes.Span)));
}
