using System.Buffers;
using System.Text;
using System.Text.Json;

namespace Capsule.Protocol.Tests;

internal static class TestPackets
{
    public static Constants Constants { get; } = new(new Dictionary<string, Number>
    {
        ["ON"] = Number.Of(0xA5L),
        ["VENT"] = Number.Of(1L),
        ["MAIN"] = Number.Of(2L),
        ["GAIN"] = Number.Of(2.0),
        ["Link::Flight"] = Number.Of(12L),
        ["Link::Off"] = Number.Of(0L),
        ["Valve::Off"] = Number.Of(0x5AL),
    });

    public static PayloadCodec Codec(string layout, bool bigEndian = false) => PayloadCodec.Create(
        new PayloadFormat(LayoutItem.Pack("p", layout.Split(", ").Select(LayoutItem.Parse)), BigEndian: bigEndian));

    public static PacketDefinition Packet(string name, string layout, params FieldRule[] rules) =>
        new(name, 1, new FieldModel(name, Codec(layout), rules, Constants));

    public static string Json(this PacketDefinition packet, string hex)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer)) packet.Fields.WriteJson(json, Convert.FromHexString(hex));
        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

    public static void AssertRefused(string reason, Func<object> make) =>
        Assert.Contains(reason, Assert.Throws<DefinitionException>(make).Message);
}
