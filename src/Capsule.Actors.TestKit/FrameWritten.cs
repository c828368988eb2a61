using Akka.Actor;
using Akka.Util;
using Capsule.Actors.Events;
using Capsule.Protocol;

namespace Capsule.Actors.TestKit;

/// <summary>The station wrote a frame: a send, a command's or a routed one. Only the test kit raises this.</summary>
/// <param name="Port">The name of the port.</param>
/// <param name="Id">The frame's id, or 255 if that is wider; see <see cref="FrameId"/>.</param>
/// <param name="Payload">The frame's payload, before any injected fault.</param>
public sealed record FrameWritten(string Port, byte Id, ReadOnlyMemory<byte> Payload) : PortEvent(Port), ISurrogated
{
    /// <summary>The frame's id, in any framing.</summary>
    public uint FrameId { get => FrameIds.Join(Id, field); init => (Id, field) = FrameIds.Split(value); }

    /// <summary>The line, if the port's framing is lines.</summary>
    public string? Text { get; init; }

    internal bool TryRead<T>(out T packet)
        where T : IPacket<T>
    {
        packet = default!;
        return FrameId == T.PacketId && T.PacketLength.Allows(Payload.Length)
            && T.TryRead(Payload.Span, out packet!);
    }

    ISurrogate ISurrogated.ToSurrogate(ActorSystem system) => EventSurrogate.Of(this);
}
