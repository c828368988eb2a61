using System.Diagnostics.CodeAnalysis;

namespace Capsule.Protocol;

/// <summary>A type that reads and writes itself as the payload of frames with one id.</summary>
/// <typeparam name="TSelf">The implementing type.</typeparam>
public interface IPacket<TSelf>
    where TSelf : IPacket<TSelf>
{
    /// <summary>The id of the frames that carry this packet.</summary>
    static abstract byte PacketId { get; }

    /// <summary>The payload lengths that this packet can have. A frame of another length is a mismatch.</summary>
    static abstract PayloadLength PacketLength { get; }

    /// <summary>
    /// A description of the fields, which generated types give so that JSON, exports and expressions can read them.
    /// Leave it null in a type that you write by hand.
    /// </summary>
    static virtual string? PacketLayout => null;

    /// <summary>Reads a whole payload, or returns <see langword="false"/> if it is not one of these packets.</summary>
    static abstract bool TryRead(ReadOnlySpan<byte> payload, [MaybeNullWhen(false)] out TSelf packet);

    /// <summary>Writes the payload and returns its length.</summary>
    /// <param name="destination">Room for the longest of <see cref="PacketLength"/>. It need not be zeroed.</param>
    int Write(Span<byte> destination);
}
