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
    [InlineData("/* note */ ff fa 01 02 11 22 33")]
    [InlineData("/* 12:00:01\n00: ab */\nuint8_t a[] = {0xff, 0xfa, /* id */ 1, 2, 0x11, 0x22, 0x33};")]
    [InlineData("/* note */ uint8_t a[] = {0xff, 0xfa, 1, 2, 0x11, 0x22, 0x33};")]
    [InlineData("[ff:fa:01:02:11:22:33]")]
    [InlineData("ff:fa:01:02\n11:22:33\n")]
    [InlineData("[FF] [FA] [01] [02]\n[11] [22] [33]")]
    [InlineData("fffa 01 02 112233")]
    [InlineData("00000000: fffa 0102  ....\r00000004: 1122 33    .\"3\r")]
    [InlineData("# note\n00000100: fffa 0102  ....\n00000104: 1122 33    .\"3\n")]
    [InlineData("00000100  ff fa 01 02  |....|\n00000104  11 22 33\n")]
    [InlineData("0x0000 ff fa 01 02\n0x0004 11 22 33")]
    [InlineData("\t0x0000:  fffa 0102 1122 33  .....\"3")]
    [InlineData("00: FF FA 01 02\n04: 11 22 33")]
    [InlineData("0x20000000:\t0xff\t0xfa\t0x01\t0x02\n0x20000004:\t0x11\t0x22\t0x33")]
    [InlineData("Offset(h) 00 01 02 03\r\n\r\n00000000  FF FA 01 02  ÿú..\r\n00000004  11 22 33     .\"3\r\n")]
    [InlineData("[12:00:01:250] 00000000 ff fa 01 02      \t....\n[12:00:01:270] 00000004 11 22 33    \t.\"3\n")]
    [InlineData("=~=~=~=~=~=~=~=~=~=~=~= PuTTY log 2024.05.01 12:00:01 =~=~=~=~=~=~=~=~=~=~=~=\r\nFF FA 01 02 11 22 33\r\n")]
    [InlineData("12:00:01\nFF FA 01 02\n12:00:02\n11 22 33")]
    public void A_dump_is_read_as_it_is_pasted(string dump)
    {
        Assert.Equal(Frame, Read(Encoding.UTF8.GetBytes(dump)));
        Assert.Equal(Frame, Read([0xFF, 0xFE, .. Encoding.Unicode.GetBytes(dump)]));
    }

    [Theory]
    [InlineData("09:30:01 ")]
    [InlineData("9:30:01 AM\t")]
    [InlineData("09:30:01.250: ")]
    [InlineData("09:30:01,250 - ")]
    [InlineData("09:30 ")]
    [InlineData("[12:00:01] ")]
    [InlineData("[09:30:01.250]")]
    [InlineData("(12:00:01) ")]
    [InlineData("[12:00:01:250] ")]
    [InlineData("[2024-05-01 12:00:01.250] ")]
    [InlineData("[Wed May 01 12:00:01.250 2024] ")]
    [InlineData("[0 00:00:01.250] ")]
    [InlineData("2024-05-01 12:00:01 ")]
    [InlineData("2024-05-01T12:00:01.250+02:00 ")]
    [InlineData("2024/05/01 12:00:01,")]
    [InlineData("01.05.2024 12:00:01;")]
    [InlineData("5/1/24 12:00:01 PM ")]
    [InlineData("2024-05-01 ")]
    [InlineData("[   12.345678] ")]
    [InlineData("[123456] ")]
    [InlineData("1714564801.250 ")]
    [InlineData("I (1234) radio: ")]
    [InlineData("RX: ")]
    [InlineData("Rx> ")]
    [InlineData("[RX] - ")]
    [InlineData("<< recv (4 bytes): ")]
    [InlineData("12:00:01.250 [RX] - ")]
    [InlineData("RX 12:00:01 ")]
    [InlineData("TX: ")]
    public void A_time_or_a_direction_is_not_taken_for_bytes(string prefix) =>
        Assert.Equal(Frame, Read(Encoding.UTF8.GetBytes($"{prefix}FF FA 01 02\r\n{prefix}11 22 33\r\n")));

    [Theory]
    [InlineData("TX: FF FA 09\n    00 00\nRX: FF FA 01 02\nTX: AA\nRX: 11 22\n    33")]
    [InlineData("[12:00:01] TX: AA\n[12:00:02] FF FA 01 02 11 22 33")]
    [InlineData("TX 12:00:01 AA\nRX 12:00:02 FF FA 01 02 11 22 33")]
    [InlineData("Event Log: Opening\nOutgoing raw data at 2024-05-01 12:00:01\n  00000000  aa bb   ..\nIncoming raw data at 2024-05-01 12:00:01\n  00000000  ff fa 01 02   ....\nIncoming raw data at 2024-05-01 12:00:02\n  00000000  11 22 33   .\"3\n")]
    public void Of_both_directions_the_received_one_is_read(string log)
    {
        var notes = new List<string>();

        Assert.Equal(Frame, Read(Encoding.UTF8.GetBytes(log), notes.Add));
        Assert.Contains("both directions", Assert.Single(notes));
    }

    [Theory]
    [InlineData("00000000  61 62  ab", "6162")]
    [InlineData("00000000: 6162 2063 64  ab cd", "6162206364")]
    [InlineData("00000000  31 31 00 00 00 00 00 00  11", "313100000000000011")]
    [InlineData("00000000 00 01 02 03 04 05 06 07   08 09\t..........\n00000010 2f 2a\t/*", "000102030405060708092f2a")]
    public void The_text_column_is_not_taken_for_bytes(string dump, string bytes) =>
        Assert.Equal(bytes, Read(Encoding.UTF8.GetBytes(dump)));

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
    [InlineData("ff fa\n00000010: fffa 0102  ....", "dump:2: this looks like an offset")]
    [InlineData("00000010: fffa 0102  ....\r00000020: 11", "dump:2: expected offset 00000014")]
    [InlineData("ff/fa/01", "'/' is not a hex digit")]
    [InlineData("ff /* fa", "never closed")]
    public void What_would_be_a_guess_is_refused(string dump, string message) =>
        Assert.Contains(message, Assert.Throws<ToolException>(() => Read(Encoding.UTF8.GetBytes(dump))).Message);

    private static string Read(byte[] saved, Action<string>? note = null) => string.Concat(HexDump
        .Read(saved.Chunk(5).Select(piece => (ReadOnlyMemory<byte>)piece), "dump", note)
        .Select(bytes => Convert.ToHexStringLower(bytes.Span)));
}
