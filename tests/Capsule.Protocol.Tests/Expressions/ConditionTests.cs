using static Capsule.Protocol.Tests.TestPackets;

namespace Capsule.Protocol.Tests;

public sealed class ConditionTests
{
    private static readonly PacketDefinition[] Packets =
    [
        Packet("pad", "u8 fill, bool clear, u8[2] load, u8 tank, char[2] site", new FieldRule("tank", Scale: 0.5)),
        Packet("box", "u8 pressed"),
        Packet("air", "f32 speed"),
    ];

    private readonly Latest _latest = new() { ["pad"] = [0xA5, 1, 3, 4, 9, 65, 0], ["air"] = [0, 0, 0xC0, 0x7F] };

    [Theory]
    [InlineData("7 / 2", "3")]
    [InlineData("-7 / 2", "-3")]
    [InlineData("-7 % 3", "-1")]
    [InlineData("7 / 2.0", "3.5")]
    [InlineData("7 / 2.f", "3.5")]
    [InlineData("1e-1 * 10 - -1", "2")]
    [InlineData("-8 >> 1", "-4")]
    [InlineData("1 << 40", "1099511627776")]
    [InlineData("1 + 2 << 3", "24")]
    [InlineData("1 << 2 < 5", "1")]
    [InlineData("6 & 3 == 2", "0")]
    [InlineData("1 | 2 ^ 3 & 4", "3")]
    [InlineData("~0", "-1")]
    [InlineData("~0u >> 60", "15")]
    [InlineData("-1 < 1u", "0")]
    [InlineData("!5 + !0 + !!7", "2")]
    [InlineData("2 && 1", "1")]
    [InlineData("0 && 0 || 4", "1")]
    [InlineData("(3 > 2) + (2 >= 2) + (1 != 1)", "2")]
    [InlineData("(1 ? 7 : 2.0) / 2", "3.5")]
    [InlineData("0 ? 1 : 2 & 1 ? 3 : 4", "4")]
    [InlineData("max(1 ? 2 : 3, 0 || 0 ? 9 : 1)", "2")]
    [InlineData("0xFFFFFFFFFFFFFFFF - 0b10", "18446744073709551613")]
    [InlineData("9007199254740993 == 9007199254740992", "0")]
    [InlineData("(-9223372036854775807 - 1) / -1", "-9223372036854775808")]
    [InlineData("sqrt(16) + pow(2, 3) + abs(-3) / 2 + round(2.5)", "16")]
    [InlineData("Link::Flight + Flight + true", "25")]
    [InlineData("1 / 0", "unknown")]
    [InlineData("1 << 64", "unknown")]
    [InlineData("1.0 / 0", "Infinity")]
    [InlineData("0 ? 1 / 0 : 5", "5")]
    [InlineData("pad.fill == ON && pad.clear", "1")]
    [InlineData("pad.load[0] & MAIN && pad.load[1] == 4", "1")]
    [InlineData("pad.tank", "4.5")]
    [InlineData("box.pressed == 1 || pad.clear", "1")]
    [InlineData("box.pressed == 1 || !pad.clear", "unknown")]
    [InlineData("box.pressed && !pad.clear", "0")]
    [InlineData("!box.pressed", "unknown")]
    [InlineData("air.speed < 1 || air.speed >= 1 || air.speed", "0")]
    public void Follows_the_rules_of_C(string text, string value) =>
        Assert.Equal(value, Compile(text).Evaluate(_latest).ToString());

    [Theory]
    [InlineData("", "empty")]
    [InlineData("pad.fil == ON", "did you mean 'fill'?")]
    [InlineData("pda.fill", "did you mean 'pad'?")]
    [InlineData("pad.fill == ONN", "did you mean 'ON'?")]
    [InlineData("Off", "write Link::Off or Valve::Off")]
    [InlineData("pad.fill = ON", "write '=='")]
    [InlineData("0 < pad.fill < 9", "do not chain")]
    [InlineData("pad.load", "such as pad.load[0]")]
    [InlineData("pad.site", "not a number")]
    [InlineData("pad.tank & 1", "not an integer")]
    [InlineData("1 || pad.tank % 2", "not an integer")]
    [InlineData("pad.fill ==", "not a whole expression")]
    [InlineData("pad.fill ? 1", "not a whole expression")]
    [InlineData("pow(2)", "not a whole expression")]
    [InlineData("(1", "never closed")]
    [InlineData("1)", "closes nothing")]
    [InlineData("010", "octal")]
    [InlineData("18446744073709551616", "64 bits")]
    [InlineData("pad.fill.GetType()", "not a maths function")]
    [InlineData("System.IO.File.Delete(1)", "not a maths function")]
    [InlineData("(1).Kind", "no meaning")]
    [InlineData("\"text\"", "no meaning")]
    [InlineData("v[0]", "no constant")]
    public void Is_refused_when_compiled(string text, string reason) => AssertRefused(reason, () => Compile(text));

    [Fact]
    public void Length_and_nesting_are_limited()
    {
        AssertRefused("longer than 1000", () => Compile(string.Join("+", Enumerable.Repeat("1", 501))));
        AssertRefused("deeper than 32", () => Compile(new string('(', 400) + "1" + new string(')', 400)));
        AssertRefused("deeper than 32", () => Compile(new string('!', 900) + "1"));
        Assert.Equal("500", Compile(string.Join("+", Enumerable.Repeat("1", 500))).Evaluate(_latest).ToString());
    }

    [Fact]
    public void Any_run_of_tokens_compiles_or_is_refused_plainly()
    {
        var tokens = "1 2.5 pad.fill ON ( ) ? : , + - * / % & | && || ! ~ << < == min( sqrt(".Split(' ');
        var random = new Random(7);
        for (var i = 0; i < 1500; i++)
        {
            var text = string.Join(" ", random.GetItems(tokens, random.Next(1, 8)));
            var fault = Record.Exception(() => Compile(text).Evaluate(_latest));
            Assert.True(fault is null or DefinitionException, $"{text}: {fault}");
        }
    }

    [Fact]
    public void Names_what_it_depends_on()
    {
        var condition = Compile("pad.clear && pad.tank > 1 && box.pressed && pad.clear");

        Assert.Equal(["pad", "box"], condition.Packets.Select(packet => packet.Name));
        Assert.Equal("pad.clear = true, pad.tank = 4.5, box.pressed = unknown", condition.Describe(_latest));
    }

    private static Condition Compile(string text) => new(text, TestPackets.Constants, Packets);

    private sealed class Latest : Dictionary<string, byte[]>, ILatestPackets
    {
        public TimeSpan Now => TimeSpan.Zero;

        public TimeSpan? ArrivalOf(PacketDefinition packet) => ContainsKey(packet.Name) ? Now : null;

        public bool TryGet(PacketDefinition packet, TimeSpan time, out PacketData data)
        {
            data = this.GetValueOrDefault(packet.Name);
            return ContainsKey(packet.Name);
        }
    }
}
