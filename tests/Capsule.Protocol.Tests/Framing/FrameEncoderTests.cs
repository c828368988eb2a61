using System.Buffers;

namespace Capsule.Protocol.Tests.Framing;

public sealed class FrameEncoderTests
{
    public static TheoryData<string> Vectors => [.. Lines().Select(line => line.GetProperty("name").GetString())];

    [Theory]
    [MemberData(nameof(Vectors))]
    public void Writes_and_reads_the_bytes_of_the_reference_library(string name)
    {
        var vector = Lines().Single(line => line.GetProperty("name").GetString() == name);
        byte[] Bytes(string key) => Convert.FromHexString(vector.GetProperty(key).GetString());
        var (id, preamble) =
            (vector.GetProperty("id").GetByte(), new Preamble(Bytes("preamble")[0], Bytes("preamble")[1]));
        var writer = new ArrayBufferWriter<byte>();

        FrameEncoder.Encode(id, Bytes("payload"), writer, preamble);

        Assert.Equal(Bytes("hex"), writer.WrittenSpan);
        Assert.Equal(Bytes("hex"), FrameEncoder.Encode(id, Bytes("payload"), preamble));
        Assert.Equal(Bytes("hex").Length, FrameEncoder.CodedLength(Bytes("payload").Length));
        Assert.Equal([Decoded.Show(id, Bytes("payload"))], new Decoded(preamble: preamble).Feed(Bytes("hex")).Events);
    }

    [Fact]
    public void The_checksum_is_the_plain_sum_at_every_length()
    {
        var bytes = new byte[255];
        new Random(1).NextBytes(bytes);
        for (var length = 0; length <= bytes.Length; length++)
        {
            Assert.Equal(
                (byte)bytes[..length].Sum(value => value), FrameEncoder.Encode(1, bytes.AsSpan(0, length))[^1]);
        }
    }

    [Fact]
    public void Refuses_a_payload_that_the_length_byte_cannot_hold() => Assert.Contains(
        "256 bytes", Assert.Throws<ArgumentOutOfRangeException>(() => FrameEncoder.Encode(1, new byte[256])).Message);

    [Fact]
    public void Refuses_a_destination_that_is_too_short() =>
        Assert.Throws<ArgumentException>(() => FrameEncoder.Encode(1, new byte[2], new byte[6]));

    private static IEnumerable<System.Text.Json.JsonElement> Lines() => TestData.JsonLines("vectors/frames.jsonl");
}
