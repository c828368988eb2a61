using Capsule.Protocol;

namespace Capsule.Actors;

internal static class PacketBytes
{
    public static byte[] Of<T>(T packet)
        where T : IPacket<T>
    {
        Span<byte> payload = stackalloc byte[FrameEncoder.MaxPayloadLength];
        return payload[..packet.Write(payload)].ToArray();
    }
}
