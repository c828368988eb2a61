namespace Capsule.Protocol;

/// <summary>Well-known protocols, in the keys that any user has.</summary>
internal static class FramingPresets
{
    public static IReadOnlyDictionary<string, FramingOptions> ByName { get; } = new Dictionary<string, FramingOptions>
    {
        ["ubx"] = new(FramingType.Marked)
        {
            Marker = [0xB5, 0x62],
            Header = ["u8[2] id", "u16 length"],
            Checksum = Checksum.Fletcher8,
        },

        // Flags of 3 mean a whole packet, not a segment of one.
        ["ccsds"] = new(FramingType.Marked)
        {
            Header = ["u3 version = 0", "u1 type", "u1 secondary", "u11 id", "u2 flags = 3", "u14 count", "u16 length"],
            BigEndian = true,
            LengthAdjust = 1,
        },
        ["xbee"] = new(FramingType.Marked)
        {
            Marker = [0x7E],
            Header = ["u16 length", "u8 id"],
            BigEndian = true,
            LengthAdjust = -1,
            Checksum = Checksum.Sum8Inverted,
            ChecksumSkip = 3,
        },
        ["kiss"] = new(FramingType.Slip) { Header = ["u8 id"] },
        ["nmea"] = new(FramingType.Lines) { Checksum = Checksum.Nmea, LineEnd = "\r\n" },
    };
}
