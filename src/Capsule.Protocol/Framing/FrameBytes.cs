using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Capsule.Protocol;

/// <summary>
/// The two passes over a frame's bytes, sixteen at a time. Frames are too short for wider vectors to pay.
/// </summary>
internal static class FrameBytes
{
    private const int Width = 16;

    /// <summary>The sum modulo 256.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte Checksum(ReadOnlySpan<byte> payload)
    {
        if (payload.Length < Width)
        {
            var total = 0;
            foreach (var value in payload)
            {
                total += value;
            }

            return (byte)total;
        }

        ref var start = ref MemoryMarshal.GetReference(payload);
        var (sum, at, last) = (Vector128<byte>.Zero, (nuint)0, (nuint)(payload.Length - Width));
        for (; at < last; at += Width)
        {
            sum += Vector128.LoadUnsafe(ref start, at);
        }

        // The last load overlaps the one before it; the lanes that were added already are masked out.
        var fresh = Vector128.GreaterThanOrEqual(Vector128<byte>.Indices, Vector128.Create((byte)(at - last)));
        return Vector128.Sum(sum + (Vector128.LoadUnsafe(ref start, last) & fresh));
    }

    /// <summary>Where the first preamble starts, counting a first byte at the very end; otherwise the length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int FindPreamble(ReadOnlySpan<byte> bytes, Preamble preamble)
    {
        if (bytes.Length > Width)
        {
            ref var start = ref MemoryMarshal.GetReference(bytes);
            var (first, second) = (Vector128.Create(preamble.First), Vector128.Create(preamble.Second));
            var last = (nuint)(bytes.Length - Width - 1);
            for (nuint at = 0; ; at = Math.Min(at + Width, last))
            {
                var hits = Vector128.Equals(Vector128.LoadUnsafe(ref start, at), first)
                    & Vector128.Equals(Vector128.LoadUnsafe(ref start, at + 1), second);
                if (hits != Vector128<byte>.Zero)
                {
                    return (int)at + (int)uint.TrailingZeroCount(hits.ExtractMostSignificantBits());
                }

                if (at == last)
                {
                    break;
                }
            }
        }
        else
        {
            for (var at = 0; at < bytes.Length - 1; at++)
            {
                if (bytes[at] == preamble.First && bytes[at + 1] == preamble.Second)
                {
                    return at;
                }
            }
        }

        return bytes is [.., var end] && end == preamble.First ? bytes.Length - 1 : bytes.Length;
    }
}
