using CsCheck;
using Xunit.Abstractions;

namespace Capsule.Protocol.Tests.Framing;

public sealed class DamagedStreamTests(ITestOutputHelper output)
{
    private static readonly (byte Id, byte Length)[] Packets = [(12, 13), (10, 27), (22, 24), (13, 4), (3, 200)];

    // Few values, so that preambles, defined headers and good checksums turn up by chance all the time.
    private static readonly Gen<byte> Tricky = Gen.Int[0, 12].Select(i => Decoded.Hex("FFFFFAFA000001020304070A41")[i]);
    private static readonly Gen<byte[]> Frame = Gen.Select(
        Tricky, Tricky.Array[0, 9], (id, body) => FrameEncoder.Encode(id, body));
    private static readonly Gen<Preamble> AnyPreamble = Gen.Select(Tricky, Tricky, (a, b) => new Preamble(a, b));

    private static ExpectedLengths Small =>
        new ExpectedLengths().Allow(1, new(2, 7)).Allow(0xFF, new(0, 4)).Allow(0, new(0, 250));

    [Fact]
    public void Any_chunking_gives_the_same_events_and_accounts_for_every_byte() => Seeded.Check(
        Gen.Select(Gen.OneOf(Frame, Tricky.Array[1, 9]).Array[0, 200], Gen.Int[1, 700], Gen.Bool),
        sample =>
        {
            var (stream, lengths) = (sample.Item1.SelectMany(part => part).ToArray(), sample.Item3 ? Small : null);
            var whole = new Decoded(lengths).Feed(stream).End();
            foreach (var size in new[] { 1, sample.Item2 })
            {
                var (decoded, fed) = (new Decoded(lengths), 0);
                foreach (var chunk in stream.Chunk(size))
                {
                    var decoder = decoded.Feed(chunk).Decoder;
                    Assert.Equal(fed += chunk.Length, decoder.FrameBytes + decoder.NoiseBytes + decoder.PendingBytes);
                }

                Assert.Equal(whole, decoded.End());
                Assert.Equal(stream.Length, decoded.Decoder.FrameBytes + decoded.Decoder.NoiseBytes);
            }
        });

    [Fact]
    public void A_clean_stream_cut_at_any_offset_gives_exactly_its_frames() => Seeded.Check(
        Gen.Select(Gen.OneOf(Frame, Tricky.Array[0, 12]).Array[1, 8], AnyPreamble, Gen.Bool),
        sample =>
        {
            var (payloads, preamble, defined) = sample;
            var stream = payloads.SelectMany(payload => FrameEncoder.Encode(0, payload, preamble)).ToArray();
            for (var cut = 0; cut <= stream.Length; cut++)
            {
                var decoded = new Decoded(defined ? Small : null, preamble).Feed(stream.AsSpan(..cut))
                    .Feed(stream.AsSpan(cut..));
                Assert.Equal(payloads.Select(payload => Decoded.Show(0, payload)), decoded.End());
            }
        });

    [Theory]
    [InlineData("bit errors")]
    [InlineData("dropped bytes")]
    [InlineData("cut frames")]
    [InlineData("noise")]
    public void At_most_one_intact_frame_in_a_thousand_is_lost(string damage)
    {
        var (random, lengths) = (new Random(7), new ExpectedLengths());
        Array.ForEach(Packets, packet => lengths.Allow(packet.Id, PayloadLength.Exactly(packet.Length)));
        var (decoded, intact) = (new Decoded(lengths), new List<string>());

        for (var i = 0; i < 100_000; i++)
        {
            var (id, length) = Packets[random.Next(Packets.Length)];
            var payload = new byte[length];
            random.NextBytes(payload);
            var frame = FrameEncoder.Encode(id, payload);
            var damaged = random.Next(5) == 0 ? Damage(frame, damage, random) : frame;
            decoded.Feed(damaged);
            if (damaged.AsSpan().EndsWith(frame))
            {
                intact.Add(Decoded.Show(id, payload));
            }
        }

        var lost = intact.Except(decoded.End()).Count();
        output.WriteLine($"{damage}: {lost} of {intact.Count} intact frames lost");
        Assert.InRange(lost, 0, intact.Count / 1000);
    }

    private static byte[] Damage(byte[] frame, string how, Random random)
    {
        var at = random.Next(frame.Length);
        return how switch
        {
            "bit errors" => [.. frame[..at], (byte)(frame[at] ^ (1 << random.Next(8))), .. frame[(at + 1)..]],
            "dropped bytes" => [.. frame[..at], .. frame[(at + 1)..]],
            "cut frames" => frame[..at],
            _ => [.. Enumerable.Range(0, random.Next(1, 17)).Select(_ => NoiseByte(random)), .. frame],
        };
    }

    private static byte NoiseByte(Random random) =>
        random.Next(3) switch { 0 => 0xFF, 1 => 0xFA, _ => (byte)random.Next(256) };
}
