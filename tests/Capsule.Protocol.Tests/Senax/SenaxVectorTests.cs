using static Capsule.Protocol.Tests.Senax.VectorValues;

namespace Capsule.Protocol.Tests.Senax;

public sealed class SenaxVectorTests
{
    // What this reader makes of the vectors that it departs from. docs/senax.md gives the reasons.
    private static readonly Dictionary<string, string> Differences = new()
    {
        ["encode/read/quirk_i8_negative_wraps"] = "Decode",
        ["encode/read/quirk_enum_no_terminator"] = "InsufficientData",
        ["encode/read/half_magic"] = "OfU8[90]",
        ["encode/read/vec_u8_from_binary"] = "OfVecU8[[1]]",
    };

    private static readonly SenaxVector[] RoundTrips = [.. SenaxVector.All.Where(each => each["check"] == "roundtrip")];

    [Fact]
    public void Every_value_is_written_as_its_vector()
    {
        Assert.Equal(486, RoundTrips.Length);
        Assert.All(RoundTrips, each => Assert.Equal(each["hex"], Convert.ToHexStringLower(each.Write(each.Value()))));
    }

    [Fact]
    public void Every_vector_reads_as_its_value_or_its_error()
    {
        Assert.Equal(628, SenaxVector.All.Length);
        Assert.All(SenaxVector.All, vector =>
        {
            var value = vector.Value("intended_value") ?? vector.Value("reads_back_as") ?? vector.Value();
            var expected = value is null ? vector["error"] : Describe(value);
            var outcome = vector.Read(vector.Bytes);
            var actual = outcome.Error == SenaxError.None ? Describe(outcome.Value) : outcome.Error.ToString();
            Assert.Equal(Differences.GetValueOrDefault(vector["name"], expected), actual);
            Assert.Equal(vector["unread"] ?? "0", $"{outcome.Unread}");
        });
    }

    [Fact]
    public void The_encode_reader_takes_old_versions_without_being_told()
    {
        var old = RoundTrips.Where(each => each["version"] != "0.2.2" && each["mode"] == "encode").ToList();
        Assert.Equal(50, old.Count);
        Assert.All(old, each =>
            Assert.Equal(Describe(each.Value()), Describe(each.Read(each.Bytes, SenaxFormat.Encode).Value)));
    }

    [Fact]
    public void Every_encoded_value_can_be_skipped_as_an_unknown_field() =>
        Assert.All(RoundTrips.Where(vector => vector["mode"] == "encode"), vector =>
        {
            var value = vector.Bytes[(vector.Format.IsCurrent ? 2 : 0)..];
            Assert.Equal(new Keep(5), SenaxSerializer.Deserialize<Keep>([0xB7, 9, .. value, 1, 5, 0]));
        });

    [Fact]
    public void A_message_cut_anywhere_is_an_error() =>
        Assert.All(RoundTrips.Where(vector => vector.Bytes.Length < 300), vector =>
        {
            for (var length = vector.Format.IsCurrent ? 2 : 0; length < vector.Bytes.Length; length++)
                Assert.Equal(SenaxError.InsufficientData, vector.Read(vector.Bytes[..length]).Error);
        });

    [Fact]
    public void Mutated_messages_give_an_error_or_a_value_that_can_be_written_and_read_again()
    {
        var (random, values) = (new Random(8), 0);
        foreach (var vector in SenaxVector.All.SelectMany(vector => Enumerable.Repeat(vector, 60)))
        {
            var donor = SenaxVector.All[random.Next(SenaxVector.All.Length)];
            var outcome = vector.Read(Mutation.Of(vector.Bytes, donor.Bytes, random));
            if (outcome.Error != SenaxError.None) continue;

            values++;
            var again = vector.Read(vector.Write(outcome.Value));
            Assert.Equal((SenaxError.None, 0), (again.Error, again.Unread));
        }

        Assert.InRange(values, 2000, 30_000);
    }
}
