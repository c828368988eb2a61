using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Actors.Ports;

/// <summary>Reads a port's <c>framing</c>: a name, or a section.</summary>
internal static class FramingSettings
{
    public static IFraming Read(Setting framing)
    {
        try
        {
            return !framing.IsSection ? Framings.Named(framing.AsString()) : Framings.Create(
                framing.AllowOnly(FramingText.Keys).Children
                    .Aggregate(Framings.OptionsNamed(framing.Required("type", "cobs").AsString()), With));
        }
        catch (DefinitionException error)
        {
            var culprit = framing.IsSection && error.Setting is { } key ? framing[key] : null;
            throw (culprit ?? framing).Error(error.Message, error);
        }
    }

    private static FramingOptions With(FramingOptions options, Setting key) => key.Name switch
    {
        "marker" => options with { Marker = [.. key.AsList(ReadByte)] },
        "header" => options with { Header = [.. key.AsStrings()] },
        "trailer" => options with { Trailer = [.. key.AsList(ReadByte)] },
        "endian" => options with { BigEndian = IsBig(key) },
        "length-adjust" => options with { LengthAdjust = key.AsInt32() },
        "checksum" => options with { Checksum = key.IsSection ? ReadCrc(key) : Checksum.Named(key.AsString()) },
        "checksum-endian" => options with { ChecksumBigEndian = IsBig(key) },
        "checksum-skip" => options with { ChecksumSkip = key.AsInt32(min: 0) },
        "max-payload" => options with { MaxPayload = (int)key.AsSize(min: 1, max: LengthRange.Limit) },
        "line-end" => options with { LineEnd = key.AsString() },
        _ => options,
    };

    private static byte ReadByte(Setting value) => (byte)value.AsInt32(0, byte.MaxValue);

    private static bool IsBig(Setting order) => order.AsChoice(("little", false), ("big", true));

    private static Checksum ReadCrc(Setting crc) => Checksum.Crc(
        crc.AllowOnly("width", "poly", "init", "reflect", "xor-out").Required("width", "16").AsInt32(),
        ReadBits(crc.Required("poly", "0x1021")),
        ReadBits(crc["init"]),
        crc["reflect"]?.AsBoolean() ?? false,
        ReadBits(crc["xor-out"]));

    private static ulong ReadBits(Setting? bits) =>
        bits is null ? 0
        : Quantities.Integer(bits.AsString()) is { } value && value >= 0 && value <= ulong.MaxValue ? (ulong)value
        : throw bits.Expected("an unsigned number of up to 64 bits, such as 0xFFFF");
}
