using System.Buffers;
using System.Globalization;

namespace Capsule.Protocol;

/// <summary>The 24 ASCII bytes that start a container.</summary>
internal readonly record struct ContainerPrelude(ushort Version, ContainerEncoding Encoding, int HeaderLength, uint Crc)
{
    public const int Length = 24;

    private static readonly SearchValues<byte> HexDigits = SearchValues.Create("0123456789ABCDEF"u8);

    public static ReadOnlySpan<byte> Magic => "CAPSULE"u8;

    public static ContainerPrelude Parse(ReadOnlySpan<byte> file)
    {
        if (file.Length < Length)
            throw new ContainerException(ContainerError.FileTooShort, "The file is under the 24 bytes of a container.");
        if (!file.StartsWith(Magic))
            throw new ContainerException(
                ContainerError.InvalidMagic, "A container starts with CAPSULE; this does not.");

        var version = RequireVersion((ushort)Hex(file[7..11], ContainerError.InvalidVersionField, "version"));
        var encoding = file[11] is >= (byte)'A' and <= (byte)'C'
            ? (ContainerEncoding)(file[11] - 'A')
            : throw new ContainerException(ContainerError.InvalidEncodingField, "The encoding is not A, B or C.");
        var headerLength = Hex(file[12..16], ContainerError.InvalidHeaderLengthField, "header length");
        return new(
            version, encoding, (int)headerLength, Hex(file[16..Length], ContainerError.InvalidBodyCrcField, "CRC"));
    }

    /// <summary>
    /// Whether bytes start with the magic, a version and an encoding, which no other text is likely to.
    /// </summary>
    public static bool Starts(ReadOnlySpan<byte> bytes) =>
        bytes.Length >= 12 && bytes.StartsWith(Magic) && !bytes[7..12].ContainsAnyExcept(HexDigits);

    public static ushort RequireVersion(ushort version) => version != 0
        ? version
        : throw new ContainerException(ContainerError.ReservedVersion, "Version 0000 is reserved.");

    public void RequireCrc(uint actual)
    {
        if (actual == Crc) return;
        throw new ContainerException(
            ContainerError.CrcMismatch,
            $"The file is damaged or cut short: it declares the CRC {Crc:X8}, and has {actual:X8}.")
        {
            Declared = Crc,
            Actual = actual,
        };
    }

    public void Write(Span<byte> destination) => System.Text.Encoding.ASCII.GetBytes(
        $"CAPSULE{Version:X4}{(char)('A' + (int)Encoding)}{HeaderLength:X4}{Crc:X8}", destination);

    private static uint Hex(ReadOnlySpan<byte> digits, ContainerError error, string field) =>
        digits.ContainsAnyExcept(HexDigits)
            ? throw new ContainerException(error, $"The {field} field is not upper-case hex.")
            : uint.Parse(digits, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture);
}
