using System.Buffers.Binary;

namespace Capsule.Protocol;

/// <summary>
/// Runs of up to 64 bits at any offset. As C compilers do, little-endian layouts fill each byte from its lowest bit,
/// and big-endian ones from its highest.
/// </summary>
internal static class Bits
{
    public static ulong Read(ReadOnlySpan<byte> bytes, int offset, int width, bool bigEndian)
    {
        var run = bytes[(offset / 8)..((offset + width + 7) / 8)];
        if (bytes.Length - (offset / 8) >= sizeof(ulong) && run.Length <= sizeof(ulong) && width > 0)
        {
            // Nearly always one load holds the field, with other bytes behind it.
            var word = BinaryPrimitives.ReadUInt64LittleEndian(bytes[(offset / 8)..]);
            return bigEndian
                ? (BinaryPrimitives.ReverseEndianness(word) << (offset & 7)) >> (64 - width)
                : (word >> (offset & 7)) & Mask(width);
        }

        UInt128 window = 0;
        for (var i = 0; i < run.Length; i++) window = (window << 8) | run[bigEndian ? i : run.Length - 1 - i];
        return (ulong)(window >> Shift(offset, width, bigEndian)) & Mask(width);
    }

    /// <summary>Writes into bits that are still zero.</summary>
    public static void Write(Span<byte> bytes, int offset, int width, bool bigEndian, ulong value)
    {
        var run = bytes[(offset / 8)..((offset + width + 7) / 8)];
        var window = (UInt128)(value & Mask(width)) << Shift(offset, width, bigEndian);
        for (var i = 0; i < run.Length; i++, window >>= 8) run[bigEndian ? run.Length - 1 - i : i] |= (byte)window;
    }

    private static int Shift(int offset, int width, bool bigEndian) => (bigEndian ? -(offset + width) : offset) & 7;

    private static ulong Mask(int width) => ulong.MaxValue >> (64 - width);
}
