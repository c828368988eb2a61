using System.Diagnostics.CodeAnalysis;
using Capsule.Protocol;

namespace ThreeUarts;

/// <summary>A packet of 200 bytes that reads and writes itself.</summary>
internal sealed record Block(byte[] Bytes) : IPacket<Block>
{
    public const int Length = 200;

    public static byte PacketId => 0x01;

    public static PayloadLength PacketLength => PayloadLength.Exactly(Length);

    public static bool TryRead(ReadOnlySpan<byte> payload, [MaybeNullWhen(false)] out Block packet)
    {
        packet = payload.Length == Length ? new Block(payload.ToArray()) : null;
        return packet is not null;
    }

    public int Write(Span<byte> destination)
    {
        Bytes.CopyTo(destination);
        return Length;
    }
}
