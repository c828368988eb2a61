using Capsule.Actors.Faults;
using Capsule.Protocol;
using CsCheck;

namespace Capsule.Actors.Tests.Faults;

public sealed class DamageTests
{
    private static readonly byte[] Frame = new Reading(0x01020304).ToFrame();

    [Fact]
    public void The_seed_alone_decides_however_the_bytes_are_split() => Seeded.Check(
        Gen.Select(Gen.Int[0, 1000], Gen.Int[1, 40], Gen.Byte.Array[0, 60].Array[1, 40]),
        sample =>
        {
            var (seed, split, payloads) = sample;
            var options = new FaultOptions
            {
                Seed = seed,
                FlipBit = 0.01,
                DropByte = 0.01,
                DropFrame = 0.1,
                CutFrame = 0.1,
                DuplicateFrame = 0.1,
                CorruptLength = 0.1,
                Noise = 0.1,
            };
            byte[] stream =
                [.. payloads.SelectMany(payload => FrameEncoder.Encode(1, payload).Concat(payload.Take(2)))];
            Assert.Equal(Harm(options, [stream]), Harm(options, stream.Chunk(split)));
        });

    [Fact]
    public void Each_fault_does_what_its_name_says() => Assert.All(Enumerable.Range(0, 200), seed =>
    {
        var sure = new FaultOptions { Seed = seed };
        Assert.Equal(Frame, Harm(sure, [Frame]));
        Assert.Empty(Harm(sure with { DropByte = 1 }, [Frame]));
        Assert.All(
            Harm(sure with { FlipBit = 1 }, [Frame]).Zip(Frame),
            pair => Assert.Equal(1, int.PopCount(pair.First ^ pair.Second)));
        Assert.Equal("hi"u8.ToArray(), Harm(sure with { DropFrame = 1 }, [Frame, [.. "hi"u8]]));
        Assert.Equal([.. Frame, .. Frame], Harm(sure with { DuplicateFrame = 1 }, [Frame]));

        var cut = Harm(sure with { CutFrame = 1 }, [Frame]);
        Assert.InRange(cut.Length, 1, Frame.Length - 1);
        Assert.Equal(Frame[..cut.Length], cut);

        var corrupt = Harm(sure with { CorruptLength = 1 }, [Frame]);
        Assert.Equal([3], Enumerable.Range(0, Frame.Length).Where(at => corrupt[at] != Frame[at]));

        var noisy = Harm(sure with { Noise = 1 }, [Frame]);
        Assert.InRange(noisy.Length - Frame.Length, 1, 16);
        Assert.Equal(Frame, noisy[^Frame.Length..]);
    });

    [Fact]
    public void A_chance_is_a_rate_and_another_seed_is_other_luck()
    {
        var frames = Enumerable.Range(0, 10_000).Select(value => new Reading(value).ToFrame()).ToList();

        var (one, two) =
            (Harm(new() { Seed = 1, DropFrame = 0.1 }, frames), Harm(new() { Seed = 2, DropFrame = 0.1 }, frames));

        Assert.InRange(one.Length / Frame.Length, 8900, 9100);
        Assert.NotEqual(one, two);
    }

    private static byte[] Harm(FaultOptions options, IEnumerable<byte[]> reads)
    {
        var (damage, stream, output) =
            (new FaultScript(options).In.Damage, new Damage.Progress(Preamble.Default), new List<byte>());
        foreach (var read in reads)
        {
            damage.Apply(read, stream, output);
        }

        return [.. output];
    }
}
