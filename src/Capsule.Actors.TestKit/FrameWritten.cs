using Capsule.Protocol;

namespace Capsule.Actors.TestKit;

/// <summary>The station wrote a frame: a send, a command's or a routed one. Only the test kit raises this.</summary>
/// <param name="Port">The name of the port.</param>
/// <param name="Id">The frame's id.</param>
/// <param name="Payload">The frame's payload, before any injected fault.</param>
public sealed record FrameWritten(string Port, byte Id, ReadOnlyMemory<byte> Payload) : PortEvent(Port)
{
    internal bool TryRead<T>(out T packet)
        where T : IPacket<T>
    {
        packet = default!;
        return Id == T.PacketId && T.PacketLength.Allows(Payload.Length) && T.TryRead(Payload.Span, out packet!);
    }
}
