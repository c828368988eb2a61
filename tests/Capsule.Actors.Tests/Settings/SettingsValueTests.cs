using System.Globalization;
using Capsule.Actors.Settings;

namespace Capsule.Actors.Tests.Settings;

public sealed class SettingsValueTests
{
    [Theory]
    [InlineData("")]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    public void Values_read_alike_in_every_locale(string locale)
    {
        var before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new CultureInfo(locale);
        try
        {
            Assert.Equal([255, 255, -16, 5, 115200, 115200, 6_000_000, 9007199254740993],
                Value("[0xFF, 255, -0x10, 0b101, 115_200, \"115200.0\", 6e6, 9007199254740993]").AsList(v => v.AsInt64()));
            Assert.Equal([1.5, -0.001, 16], Value("[1.5, -1e-3, 0x10]").AsList(v => v.AsNumber()));
            Assert.Equal([300_000, 300_000, 5000, 1500, 100, 0.25],
                Value("[5min, 5 MIN, 5 sec, 1.5s, 100, 250us]").AsList(v => v.AsDuration().TotalMilliseconds));
            Assert.Equal(
                [4096, 1000, 1536, 1 << 20, 255], Value("[4096, 1kB, 1.5 KIB, 1M, 0xFF]").AsList(v => v.AsSize()));
            Assert.Equal([true, true, false, false], Value("[True, on, OFF, no]").AsList(v => v.AsBoolean()));
            Assert.Equal(DayOfWeek.Friday, Value("FRIDAY").AsEnum<DayOfWeek>());
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Fact]
    public void A_wrong_value_says_what_was_expected()
    {
        Refused("'key' is '256'; expected a whole number from 0 to 255", () => Value("256").AsInt32(0, 255));
        Refused("whole number", () => Value("1.5").AsInt32());
        Refused("whole number", () => Value("\"\"").AsInt32());
        Refused("whole number", () => Value("0xFFFFFFFFFFFFFFFF").AsInt64());
        Refused("expected a number", () => Value("\"1,5\"").AsNumber());
        Refused("expected a number", () => Value("NaN").AsNumber());
        Refused("such as 100ms", () => Value("5 parsecs").AsDuration());
        Refused("from 0ms to 30d", () => Value("-1s").AsDuration());
        Refused("from 1ms to 30d", () => Value("0").AsPositiveDuration());
        Refused("is a list", () => Value("[1]").AsString());
        Refused("expected a section", () => Value("1")["a"]);
        Refused("did you mean 'friday'?", () => Value("firday").AsEnum<DayOfWeek>());
        Refused("add baud = 9600", () => Value("{}").Required("baud", "9600"));
        Refused("'a\\u001b[2J'", () => Value("\"a\\u001b[2J\"").AsBoolean());

        static void Refused(string reason, Func<object?> read) =>
            Assert.Contains(reason, Assert.Throws<SettingsException>(read).Reason);
    }

    [Theory]
    [InlineData("buad", "did you mean 'baud'?")]
    [InlineData("baudrate", "did you mean 'baud'?")]
    [InlineData("DataBits", "did you mean 'data-bits'?")]
    [InlineData("colour", "expected one of: baud, data-bits")]
    public void An_unknown_key_gets_its_line_and_the_likely_mend(string key, string mend) => Assert.Equal(
        $"HOCON.conf:2: unknown key '{key}' in 'key'; {mend}",
        Assert.Throws<SettingsException>(() => Value($"{{\n{key} = 9600 }}").AllowOnly("baud", "data-bits")).Message);

    private static Setting Value(string text) => SettingsFile.Parse($"key = {text}")["key"];
}
