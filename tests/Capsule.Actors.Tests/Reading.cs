using System.Buffers.Binary;
using Capsule.Protocol;

namespace Capsule.Actors.Tests;

/// <summary>A packet type as a user would write one by hand.</summary>
public readonly record struct Reading(int Value) : IPacket<Reading>
{
    public static byte PacketId => 7;

    public static PayloadLength PacketLength => PayloadLength.Exactly(4);

    public static bool TryRead(ReadOnlySpan<byte> payload, out Reading packet)
    {
        packet = new Reading(BinaryPrimitives.ReadInt32LittleEndian(payload));
        return packet.Value switch { -1 => false, -2 => throw new InvalidDataException("minus two"), _ => true };
    }

    public int Write(Span<byte> destination)
    {
        BinaryPrimitives.WriteInt32LittleEndian(destination, Value);
        return 4;
    }

    public byte[] ToFrame() => FrameEncoder.Encode(PacketId, PacketBytes.Of(this));
}
