using System.Buffers.Binary;

namespace Capsule.Protocol;

/// <summary>What defines a CRC. The polynomial and the first value are not reflected.</summary>
internal sealed record CrcParameters(int Width, ulong Poly, ulong Init, bool Reflect, ulong XorOut)
{
    /// <summary>As the settings spell it.</summary>
    public override string ToString() => $"{{ width = {Width}, poly = 0x{Poly:X}, init = 0x{Init:X}, "
        + $"reflect = {(Reflect ? "true" : "false")}, xor-out = 0x{XorOut:X} }}";
}

/// <summary>
/// Any CRC of 8 to 64 bits, by slicing-by-8. The register lies at the low end of 64 bits if it is
/// reflected, and at the high end if not, so that one loop serves every width.
/// </summary>
internal sealed class Crc(string? name, CrcParameters parameters)
    : Checksum(name ?? parameters.ToString(), (parameters.Width + 7) / 8)
{
    private const int Slices = 8;

    private readonly int _unusedBits = 64 - parameters.Width;
    private readonly ulong _start = Align(parameters.Init, parameters);

    // Made at first use, since a station uses one or two of the catalogue. A race makes the same table twice.
    private ulong[]? _table;

    public CrcParameters Parameters => parameters;

    public bool IsNamed => name is not null;

    public override ulong Compute(ReadOnlySpan<byte> bytes)
    {
        var (table, register) = (_table ??= MakeTable(), _start);
        for (; bytes.Length >= Slices; bytes = bytes[Slices..])
        {
            var word = BinaryPrimitives.ReadUInt64LittleEndian(bytes)
                ^ (parameters.Reflect ? register : BinaryPrimitives.ReverseEndianness(register));
            register = 0;
            for (var slice = Slices - 1; slice >= 0; slice--, word >>= 8) register ^= table[(slice << 8) | (byte)word];
        }

        if (parameters.Reflect)
        {
            foreach (var value in bytes) register = table[(byte)register ^ value] ^ (register >> 8);
            return register ^ parameters.XorOut;
        }

        foreach (var value in bytes) register = table[(register >> 56) ^ value] ^ (register << 8);
        return (register >> _unusedBits) ^ parameters.XorOut;
    }

    private static ulong Align(ulong value, CrcParameters crc)
    {
        if (!crc.Reflect) return value << (64 - crc.Width);

        ulong reflected = 0;
        for (var bit = 0; bit < crc.Width; bit++) reflected = (reflected << 1) | ((value >> bit) & 1);
        return reflected;
    }

    private ulong[] MakeTable()
    {
        var (table, poly) = (new ulong[Slices << 8], Align(parameters.Poly, parameters));
        for (var index = 0u; index < 256; index++)
        {
            var entry = parameters.Reflect ? index : (ulong)index << 56;
            for (var bit = 0; bit < 8; bit++)
            {
                entry = parameters.Reflect
                    ? (entry >> 1) ^ ((entry & 1) * poly)
                    : (entry << 1) ^ ((entry >> 63) * poly);
            }

            table[index] = entry;
        }

        // Each further slice is the one before it followed by a zero byte, so that eight bytes are taken at a time.
        for (var index = 256; index < table.Length; index++)
        {
            var before = table[index - 256];
            table[index] =
                parameters.Reflect ? table[(byte)before] ^ (before >> 8) : table[before >> 56] ^ (before << 8);
        }

        return table;
    }
}
