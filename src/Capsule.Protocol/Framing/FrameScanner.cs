using System.Runtime.CompilerServices;
using static Capsule.Protocol.FrameEncoder;

namespace Capsule.Protocol;

/// <summary>What the bytes at a preamble turned out to be.</summary>
internal enum Verdict
{
    Frame,
    Unfinished,
    BadChecksum,
    Mismatch,

    /// <summary>The checksum is good, but a more believable frame starts inside and ends beyond.</summary>
    Overlapped,
}

/// <summary>Judges one candidate. It keeps no bytes and consumes none; <see cref="FrameDecoder"/> does that.</summary>
internal readonly struct FrameScanner(Preamble preamble, ExpectedLengths? lengths)
{
    /// <summary>The most bytes that a verdict can need: a frame, and another that starts at its last byte.</summary>
    public const int MaxLookahead = 2 * MaxCodedLength;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(ReadOnlySpan<byte> bytes) =>
        StartsWithPreamble(bytes) ? 0 : FrameBytes.FindPreamble(bytes, preamble);

    /// <param name="bytes">Everything from the candidate's first byte on.</param>
    /// <param name="patient">Whether more bytes may be waited for to settle a doubt about a whole frame.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Verdict Judge(ReadOnlySpan<byte> bytes, bool patient)
    {
        var verdict = Check(bytes);
        if (verdict != Verdict.Frame || lengths is null)
        {
            return verdict;
        }

        var inside = bytes[1..(bytes[3] + Overhead)];
        return FrameBytes.FindPreamble(inside, preamble) == inside.Length
            ? verdict
            : JudgeRivals(bytes, lengths, patient);
    }

    /// <summary>Whether a whole good frame starts anywhere in these bytes.</summary>
    public bool HoldsFrame(ReadOnlySpan<byte> bytes)
    {
        for (bytes = bytes[Find(bytes)..]; !bytes.IsEmpty; bytes = bytes[(1 + Find(bytes[1..]))..])
        {
            if (Check(bytes) == Verdict.Frame)
            {
                return true;
            }
        }

        return false;
    }

    private bool StartsWithPreamble(ReadOnlySpan<byte> bytes) =>
        bytes.Length >= 2 && bytes[0] == preamble.First && bytes[1] == preamble.Second;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Verdict Check(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < Overhead || bytes.Length < bytes[3] + Overhead)
        {
            return Verdict.Unfinished;
        }

        var (id, length) = (bytes[2], bytes[3]);
        var sum = FrameBytes.Checksum(bytes.Slice(HeaderLength, length));
        return sum != bytes[HeaderLength + length] ? Verdict.BadChecksum
            : lengths is not null && lengths.Forbids(id, length) ? Verdict.Mismatch
            : Verdict.Frame;
    }

    // One false candidate in 256 has a good checksum. It shows by swallowing the start of a real frame.
    private Verdict JudgeRivals(ReadOnlySpan<byte> bytes, ExpectedLengths defined, bool patient)
    {
        var end = bytes[3] + Overhead;
        var isDefined = defined.Allows(bytes[2], bytes[3]);

        // A defined frame gets the benefit of the doubt, so that it is not held up and a clean stream stays exact:
        // only a whole header inside it counts, and only if no preamble follows it.
        var lastStart = isDefined ? end - HeaderLength : end - 1;
        if (isDefined && StartsWithPreamble(bytes[end..]))
        {
            return Verdict.Frame;
        }

        for (var at = 1 + Find(bytes[1..]); at <= lastStart; at += 1 + Find(bytes[(at + 1)..]))
        {
            var rival = bytes[at..];
            if (rival is [_, _, var id, var length, ..]
                && (!defined.Allows(id, length) || at + length + Overhead <= end))
            {
                continue;
            }

            var verdict = Check(rival);
            if (patient && (verdict == Verdict.Unfinished || (isDefined && bytes.Length < end + 2)))
            {
                return Verdict.Unfinished;
            }

            if (verdict == Verdict.Frame)
            {
                return Verdict.Overlapped;
            }
        }

        return Verdict.Frame;
    }
}
