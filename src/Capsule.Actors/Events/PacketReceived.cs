using Capsule.Protocol;

namespace Capsule.Actors;

/// <summary>
/// A good frame arrived. Where a C# type is registered for it, it is a <see cref="PacketReceived{T}"/>.
/// </summary>
public record PacketReceived : PortEvent
{
    // Kept apart rather than as a ReadOnlyMemory, which with the id and the flag would take eight bytes more.
    private readonly byte[] _block;
    private readonly int _offset;
    private readonly byte _length;

    /// <summary>Makes one by hand, as for a handler's unit test. The payload is copied.</summary>
    public PacketReceived(string port, byte id, ReadOnlySpan<byte> payload)
        : this(port, id, new ArraySegment<byte>(payload.ToArray()))
    {
    }

    internal PacketReceived(string port, byte id, ArraySegment<byte> payload)
        : base(port) =>
        (Id, _block, _offset, _length) = (id, payload.Array!, payload.Offset, checked((byte)payload.Count));

    /// <summary>The frame's id.</summary>
    public byte Id { get; }

    /// <summary>The frame's payload. It never changes, and may be kept.</summary>
    public ReadOnlyMemory<byte> Payload => new(_block, _offset, _length);

    /// <summary>What the payload means, or <see langword="null"/> if the id is not defined on this port.</summary>
    public PacketDefinition? Definition { get; init; }

    /// <summary>The name of the <see cref="Definition"/>.</summary>
    public string? Name => Definition?.Name;

    /// <summary>
    /// This is one receiver's copy of a packet that a merge delivers too, so it must not count twice.
    /// </summary>
    internal bool IsMergedCopy { get; init; }

    internal ArraySegment<byte> Segment => new(_block, _offset, _length);

    internal override bool IsTraffic => true;
}

/// <summary>A good frame arrived and was read as a <typeparamref name="T"/>.</summary>
public sealed record PacketReceived<T> : PacketReceived
    where T : IPacket<T>
{
    /// <summary>Makes one by hand, as for a handler's unit test.</summary>
    public PacketReceived(string port, T packet)
        : this(port, new ArraySegment<byte>(PacketBytes.Of(packet)), packet)
    {
    }

    internal PacketReceived(string port, ArraySegment<byte> payload, T packet)
        : base(port, T.PacketId, payload) => Packet = packet;

    /// <summary>The values.</summary>
    public T Packet { get; }
}

/// <summary>
/// A frame's checksum was good, but its payload is not what its id is defined as. It yields no values.
/// </summary>
/// <param name="Port">The name of the port.</param>
/// <param name="Id">The frame's id.</param>
/// <param name="Payload">The frame's payload.</param>
/// <param name="Reason">How it differs from the definition.</param>
public sealed record PacketMismatched(string Port, byte Id, ReadOnlyMemory<byte> Payload, string Reason)
    : PortEvent(Port)
{
    internal override bool IsTraffic => true;
}

/// <summary>The firmware printed a line between frames.</summary>
/// <param name="Port">The name of the port.</param>
/// <param name="Text">At most 256 printable characters.</param>
public sealed record TextReceived(string Port, string Text) : PortEvent(Port)
{
    internal override bool IsTraffic => true;
}
