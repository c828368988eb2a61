namespace Capsule.Protocol.Tests.Framing;

/// <summary>Framings that between them take every path through the deframers. The fuzzer uses them too.</summary>
internal static class SampleFramings
{
    private static readonly Checksum Crc8 = Checksum.Named("crc-8/smbus");

    public static IReadOnlyDictionary<string, IFraming> ByName { get; } = new Dictionary<string, IFraming>(
        Framings.Names.Where(name => name != "marked").Select(name => KeyValuePair.Create(name, Framings.Named(name))))
    {
        ["marked crc-32"] = Framings.Marked([0xAA, 0x55], Checksum.Crc32, "u8 id", "u16 length"),
        ["marked crc-16"] = Framings.Marked([0xAA], Checksum.Crc16Modbus, "u8 length", "u32 id"),
        ["marked crc-8"] = Framings.Marked([0xAA, 0xAA], Crc8, "u8 id", "u8 length"),
        ["marked, no length"] = Framings.Marked([0xAA, 0x55], Checksum.Crc16Modbus, "u8 id"),
        ["marked, no checksum"] = Framings.Marked([0xAA, 0x55], null, "u8 id", "u8 length"),
        ["marked, only an id"] = Framings.Marked([0xAA, 0x55, 0xAA], null, "u8 id"),
        ["marked, no marker"] = Framings.Marked([], Checksum.Crc16Modbus, "u8 id", "u8 length"),
        ["marked, all keys"] = Framings.Create(new(FramingType.Marked)
        {
            Marker = [0x02],
            Header = ["u4 version = 2", "u12 id", "u8 spare", "u16 length"],
            Trailer = [0x03, 0x0A],
            BigEndian = true,
            LengthAdjust = -4,
            Checksum = Checksum.Crc(15, 0x4599, 1, xorOut: 2),
            ChecksumBigEndian = false,
            ChecksumSkip = 0,
            MaxPayload = 65_000,
        }),
        ["cobs crc-16"] = Framings.Cobs(Checksum.Crc16Modbus, "u8 id"),
        ["slip crc-32"] = Framings.Slip(Checksum.Crc32, "u16 id", "u16 length"),
        ["hdlc crc-16"] = Framings.Hdlc(Checksum.Named("crc-16/ibm-sdlc"), "u8 address = 0xFF", "u8 id"),
    };
}
