using System.Text;

namespace Capsule.Protocol;

/// <summary>CRC-64/ECMA-182, the source of ids and structure hashes.</summary>
/// <remarks>The generator compiles this file too, and cannot load System.IO.Hashing inside the compiler.</remarks>
internal static class SenaxCrc
{
    private const ulong Polynomial = 0x42F0E1EBA9EA3693;

    public static ulong Of(string text)
    {
        ulong crc = 0;
        foreach (var value in Encoding.UTF8.GetBytes(text))
        {
            crc ^= (ulong)value << 56;
            for (var bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc >> 63 == 0 ? 0 : Polynomial);
        }

        return crc;
    }

    /// <summary>The id of a field or variant. It is never 0, which ends a list of fields.</summary>
    public static ulong IdOf(string name) => Of(name) is not 0 and var crc ? crc : ulong.MaxValue;
}
