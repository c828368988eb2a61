using static Capsule.Protocol.SenaxSerializer;

namespace Capsule.Protocol.Tests.Senax;

public sealed partial class SenaxLimitTests
{
    [Theory]
    [InlineData("81")]
    [InlineData("BD")]
    [InlineData("B701")]
    public void Deep_unknown_fields_are_refused(string level) =>
        Assert.Equal(SenaxError.LimitExceeded, ErrorOf<Keep>("B709" + Times(100_000, level)));

    [Fact]
    public void Types_nest_to_128_levels_and_no_further()
    {
        var chain = Enumerable.Range(0, 128).Aggregate((Node)null, (next, v) => new Node(v, next));
        var link = Convert.ToHexString(Serialize(new Node(1, null), SenaxFormat.Pack)[2..^1]) + "81";

        Assert.Equal(chain, Deserialize<Node>(Serialize(chain)));
        Assert.Throws<ArgumentException>(() => Serialize(new Node(0, chain)));
        Assert.Equal(SenaxError.LimitExceeded, ErrorOf<Node>("DADA" + Times(129, link), SenaxFormat.Pack));
    }

    [Fact]
    public void Json_nests_within_the_same_limit()
    {
        var deepest = Convert.FromHexString("5AA5" + Times(126, "CE01") + "CE00");

        Assert.Equal(deepest, Serialize(Deserialize<Bare.OfValue>(deepest)));
        Assert.Equal(SenaxError.LimitExceeded, ErrorOf<Bare.OfValue>(Times(100_000, "CE01")));
    }

    [Fact]
    public void A_big_decimal_has_a_longest_text() =>
        Assert.Equal(SenaxError.LimitExceeded, ErrorOf<Bare.OfBigDecimal>("B4841127" + Times(10_001, "31")));

    [Theory]
    [InlineData("DADAC286FFFFFFFFFFFFFFFF")]
    [InlineData("DADAC285FFFFFF7F")]
    [InlineData("DADABDC28500000010")]
    [InlineData("DADABFC284A00FC284A00FC284A00F")]
    public void Declared_sizes_allocate_no_more_than_the_message_can_hold(string hex)
    {
        ErrorOf<Markers>(hex, SenaxFormat.Pack);
        var before = Allocated.OnThisThread;

        Assert.Equal(SenaxError.InsufficientData, ErrorOf<Markers>(hex, SenaxFormat.Pack));
        Assert.InRange(Allocated.OnThisThread - before, 0, 200_000);
    }

    [Fact]
    public void Packed_unit_structs_take_no_bytes_and_still_count() => Assert.Equal(
        100, Deserialize<Markers>(Convert.FromHexString("DADABDC264"), SenaxFormat.Pack).All[0].Length);

    private static string Times(int count, string hex) => string.Concat(Enumerable.Repeat(hex, count));

    private static SenaxError ErrorOf<T>(string hex, SenaxFormat format = default)
        where T : ISenax<T> =>
        Assert.Throws<SenaxException>(() => Deserialize<T>(Convert.FromHexString(hex), format)).Error;

    [Senax(Form = SenaxForm.Transparent)] private sealed partial record Markers(Marker[][] All);
}
