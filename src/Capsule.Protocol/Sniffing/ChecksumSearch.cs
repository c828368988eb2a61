namespace Capsule.Protocol;

/// <summary>A checksum at the end of frames, which covers all but their first <paramref name="Skip"/> bytes.</summary>
internal sealed record ChecksumGuess(Checksum Checksum, bool BigEndian, int Skip)
{
    public static ChecksumGuess None { get; } = new(Checksum.None, false, 0);

    public int Size => Checksum.Size;

    public ulong Stated(byte[] frame) => Bits.Read(frame, (frame.Length - Size) * 8, Size * 8, BigEndian);

    public bool Fits(byte[] frame) =>
        frame.Length > Skip + Size && Checksum.Compute(frame.AsSpan(Skip..^Size)) == Stated(frame);
}

/// <summary>Tries the whole catalogue on pieces of a capture that may be frames.</summary>
internal sealed class ChecksumSearch
{
    private const int SampleSize = 24;
    private const int FirstLook = 6;

    // A search makes fewer than 2^20 guesses, so chance passes one in fewer than one search in 2^20.
    private const int BitsOfProof = 40;

    private static readonly Checksum[] Catalogue = [.. Checksum.Binary];

    // The bytes that one capture's searches may still read, which bounds their time.
    private long _budget = 150_000_000;

    /// <summary>The checksum that fits most pieces, or null if chance could explain every fit.</summary>
    public ChecksumGuess? Find(IReadOnlyList<byte[]> pieces, int maxSkip)
    {
        var sample = Sample(pieces);
        var glimpse = sample.Where((_, i) => i % Math.Max(1, sample.Count / FirstLook) == 0).Take(FirstLook).ToArray();
        var cost = glimpse.Sum(piece => piece.Length + 16L);
        var (best, most) = (default(ChecksumGuess), 0);
        for (var skip = 0; skip <= maxSkip && _budget > 0; skip++)
        {
            foreach (var checksum in Catalogue)
            {
                _budget -= cost;
                if (FirstFit(glimpse, checksum, skip) is not { } guess) continue;

                _budget -= sample.Sum(piece => piece.Length);
                var fits = sample.FindAll(guess.Fits);

                // Frames that end alike prove no more than one of them does.
                var proof = (fits.Select(guess.Stated).Distinct().Count() - 1) * guess.Size * 8;
                if (proof >= BitsOfProof && 5 * fits.Count >= 2 * sample.Count && fits.Count * guess.Size > most)
                    (best, most) = (guess, fits.Count * guess.Size);
            }
        }

        return best;
    }

    /// <summary>A quick test, which most wrong guesses fail: does it fit two of a few pieces?</summary>
    private static ChecksumGuess? FirstFit(byte[][] pieces, Checksum checksum, int skip)
    {
        var (little, big, size) = (0, 0, checksum.Size);
        foreach (var piece in pieces)
        {
            if (piece.Length <= skip + size) continue;

            var computed = checksum.Compute(piece.AsSpan(skip..^size));
            var (first, last) = (piece[^size], piece[^1]);
            var (low, high) = ((byte)computed, (byte)(computed >> (8 * (size - 1))));
            if (first == low && last == high) little++;
            if (first == high && last == low) big++;
        }

        return Math.Max(little, big) >= 2 ? new ChecksumGuess(checksum, big > little, skip) : null;
    }

    private static List<byte[]> Sample(IReadOnlyList<byte[]> pieces)
    {
        var usual = pieces.OfUsualLengths();
        var distinct = (2 * usual.Count >= pieces.Count ? usual : pieces).DistinctBy(Convert.ToHexString).ToList();
        var count = Math.Min(SampleSize, distinct.Count);
        return [.. Enumerable.Range(0, count).Select(i => distinct[i * distinct.Count / count])];
    }
}
