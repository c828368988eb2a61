using System.Collections.Immutable;
using System.Numerics;
using CsCheck;
using static Capsule.Protocol.Rfc4251Serializer;
using static Capsule.Protocol.Tests.Senax.VectorValues;

namespace Capsule.Protocol.Tests.Rfc4251;

[Rfc4251] internal sealed partial record Entry(uint Number, string Text);

public sealed partial class Rfc4251RecordTests
{
    private static readonly Hello Sample = new(
        Kind.Ed25519, [1, 2], new byte[] { 3, 4 }, ["zlib", "none"], ["a"], -129, new(1, "x"), [new(2, "")], -2, 1.5f);

    private enum Kind
    {
        [Rfc4251Label("ssh-$25519")] Ed25519,
        Rsa,
    }

    [Fact]
    public void A_record_is_its_fields_in_order()
    {
        var expected = "0000000a7373682d243235353139" + "0102" + "000000020304" + "000000097a6c69622c6e6f6e65"
            + "000000050000000161" + "00000002ff7f" + "00000009000000010000000178" + "000000080000000200000000"
            + "fffe" + "3fc00000";

        Assert.Equal(expected, Convert.ToHexStringLower(Serialize(Sample)));
        Assert.Equal(expected.Length / 2, Sample.GetEncodedLength());
        Assert.Equal((expected.Length / 2) + 4, Sample.GetPrefixedLength());
    }

    [Fact]
    public void Random_records_come_back() => Seeded.Check(
        Gen.Select(
            Gen.Enum<Kind>(),
            Gen.Byte.Array[2],
            Gen.String[Gen.Char.AlphaNumeric, 1, 9].Array[0, 4],
            Gen.Byte.Array[0, 40],
            Gen.Select(Gen.UInt, Gen.String[Gen.Char[' ', '\ud7ff'], 0, 9], (n, s) => new Entry(n, s)).List[1, 5],
            Gen.Short,
            Gen.Float,
            (kind, two, names, big, all, small, real) =>
                new Hello(kind, two, two, names, [.. all.Select(e => e.Text)], new(big), all[0], all, small, real)),
        value => Assert.Equal(Describe(value), Describe(Deserialize<Hello>(Serialize(value)))));

    [Fact]
    public void Mutated_records_give_an_error_or_a_value_that_comes_back()
    {
        var (random, bytes, values) = (new Random(3), Serialize(Sample), 0);
        for (var i = 0; i < 20_000; i++)
        {
            if (!Hello.TryRead(Mutation.Of(bytes, bytes, random), out var value)) continue;
            values++;
            Assert.Equal(Serialize(value), Serialize(Deserialize<Hello>(Serialize(value))));
        }

        Assert.InRange(values, 100, 10_000);
    }

    [Fact]
    public void Nesting_is_bounded()
    {
        byte[] deep = [.. Enumerable.Range(0, 9999).SelectMany(left => BitConverter.GetBytes(left * 4)).Reverse()];
        var loop = new Tree([]);
        loop.Children.Add(loop);

        Assert.Equal(Rfc4251Error.Overflow, ErrorOf(() => Deserialize<Tree>(deep)));
        Assert.Single(Deserialize<Tree>(deep.AsSpan(deep.Length - (128 * 4))).Children);
        Assert.Throws<ArgumentException>(() => Serialize(loop));
    }

    [Fact]
    public void A_list_of_empty_items_neither_loops_nor_loses_them()
    {
        Assert.Equal(Rfc4251Error.TrailingData, ErrorOf(() => Deserialize<Nothings>([0, 0, 0, 1, 9])));
        Assert.Throws<ArgumentException>(() => Serialize(new Nothings([new()])));
    }

    [Theory]
    [InlineData("")]
    [InlineData("a,b")]
    [InlineData("é")]
    public void A_name_that_would_not_read_back_is_refused(string name) =>
        Assert.Equal(Rfc4251Error.InvalidName, ErrorOf(() => Serialize(Sample with { Names = [name] })));

    [Fact]
    public void A_packet_must_fit_a_frame_and_a_fixed_array_its_length()
    {
        Assert.Equal((7, Sample.GetEncodedLength()), (Hello.PacketId, Sample.Write(new byte[255])));
        Assert.Throws<ArgumentException>(() => (Sample with { Texts = [new('x', 255)] }).Write(new byte[1000]));
        Assert.Throws<ArgumentException>(() => Serialize(Sample with { Cookie = [1] }));
    }

    private static Rfc4251Error ErrorOf(Func<object> act) => Assert.Throws<Rfc4251Exception>(act).Error;

    [Rfc4251(PacketId = 7)]
    private sealed partial record Hello(
        Kind Kind,
        [Rfc4251Field(Length = 2)] byte[] Cookie,
        [Rfc4251Field(Length = 2, Prefixed = true)] ReadOnlyMemory<byte> OldCookie,
        [Rfc4251Field(NameList = true)] string[] Names,
        ImmutableArray<string> Texts,
        BigInteger Modulus,
        [Rfc4251Field(Prefixed = true)] Entry First,
        IReadOnlyList<Entry> Entries,
        short Small,
        float Real);

    [Rfc4251] private sealed partial record Tree(List<Tree> Children);

    [Rfc4251] private sealed partial record Nothing;

    [Rfc4251] private sealed partial record Nothings(Nothing[] All);
}
