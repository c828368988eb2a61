using System.Text.Json;
using System.Text.Json.Serialization;
using Akka.Actor;
using Akka.Util;
using Capsule.Actors.Events;
using Capsule.Protocol;

namespace Capsule.Actors;

/// <summary>
/// A good frame arrived. Where a C# type is registered for it, it is a <see cref="PacketReceived{T}"/>.
/// </summary>
public record PacketReceived : PortEvent, ISurrogated
{
    // Length, offset and one flag share a word. Kept apart, or as a ReadOnlyMemory, they would take eight bytes more.
    private const int LengthBits = 17;
    private const uint LengthMask = (1u << LengthBits) - 1, MergedCopyFlag = 1u << 31;

    private readonly byte[] _block;
    private readonly uint _place;

    /// <summary>Makes one by hand, as for a handler's unit test. The payload is copied.</summary>
    public PacketReceived(string port, byte id, ReadOnlySpan<byte> payload)
        : this(port, (uint)id, payload)
    {
    }

    /// <inheritdoc cref="PacketReceived(string, byte, ReadOnlySpan{byte})"/>
    public PacketReceived(string port, uint id, ReadOnlySpan<byte> payload)
        : this(new ArraySegment<byte>(payload.ToArray()), port, id) =>
        ArgumentOutOfRangeException.ThrowIfGreaterThan(payload.Length, LengthRange.Limit, nameof(payload));

    /// <summary>Keeps a payload that starts within the first 16 KiB of its array.</summary>
    internal PacketReceived(ArraySegment<byte> payload, string port, uint id)
        : base(port) =>
        (FrameId, _block, _place) = (id, payload.Array!, (uint)((payload.Offset << LengthBits) | payload.Count));

    // A definition does not travel, so an event that is read back has one that knows only its name.
    [JsonConstructor]
    private protected PacketReceived(string port, uint frameId, ReadOnlyMemory<byte> payload, string? name)
        : this(port, frameId, payload.Span) =>
        Definition = name is null ? null : new(name, frameId, LengthRange.Exactly(payload.Length));

    /// <summary>The frame's id, in any framing. It is 0 for a line of text.</summary>
    public uint FrameId { get; }

    /// <summary>The frame's id as Capsule carries it. It is 255 for any wider one; see <see cref="FrameId"/>.</summary>
    public byte Id => byte.CreateSaturating(FrameId);

    /// <summary>The frame's payload. It never changes, and may be kept.</summary>
    public ReadOnlyMemory<byte> Payload => new(_block, Offset, Length);

    /// <summary>What the payload means, or <see langword="null"/> if the id is not defined on this port.</summary>
    [JsonIgnore]
    public PacketDefinition? Definition { get; init; }

    /// <summary>The name of the <see cref="Definition"/>.</summary>
    public string? Name => Definition?.Name;

    /// <summary>When the device took it, in UTC, if its definition has a <c>clock</c>.</summary>
    public DateTimeOffset? Sampled => Definition?.Clock is null ? null : Definition.SampledIn(Data);

    /// <summary>
    /// This is one receiver's copy of a packet that a merge delivers too, so it must not count twice.
    /// </summary>
    [JsonInclude]
    public bool IsMergedCopy
    {
        get => (_place & MergedCopyFlag) != 0;
        internal init => _place = value ? _place | MergedCopyFlag : _place & ~MergedCopyFlag;
    }

    /// <summary>The payload and, behind it, the values that were worked out as it arrived.</summary>
    internal byte[] Block
    {
        init => (_block, _place) = (value, _place & (MergedCopyFlag | LengthMask));
    }

    internal PacketData Data => Definition?.StoredLength is > 0 and var stored && _block.Length == Length + stored
        ? new PacketData(Payload.Span, _block.AsSpan(Length))
        : Payload.Span;

    internal ArraySegment<byte> Segment
    {
        get => new(_block, Offset, Length);
        private init => (_block, _place) =
            (value.Array!, (_place & MergedCopyFlag) | (uint)((value.Offset << LengthBits) | value.Count));
    }

    internal override bool IsTraffic => true;

    private int Offset => (int)((_place & ~MergedCopyFlag) >> LengthBits);

    private int Length => (int)(_place & LengthMask);

    /// <summary>One converted or derived value, as <see cref="PacketDefinition.ReadField"/> describes it.</summary>
    /// <exception cref="KeyNotFoundException">The packet has no such field.</exception>
    public object? ReadField(string path) =>
        (Definition?.Fields ?? throw new KeyNotFoundException("this packet describes no fields")).ReadValue(Data, path);

    /// <summary>One value as a number. Null if there is no such field, or it holds no number.</summary>
    public double? ReadNumber(string path) =>
        Definition?.Fields?.Find(path)?.ReadNumber(Data) is { IsKnown: true } value ? value.Real : null;

    /// <summary>A copy to keep for long. A received packet shares a block of memory with others.</summary>
    public PacketReceived Detach() => Data.Stored.IsEmpty ? this with { Segment = Payload.ToArray() } : this;

    ISurrogate ISurrogated.ToSurrogate(ActorSystem system) => EventSurrogate.Of(this);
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
        : base(payload, port, T.PacketId) => Packet = packet;

    [JsonConstructor]
    internal PacketReceived(string port, ReadOnlyMemory<byte> payload, string? name)
        : base(port, T.PacketId, payload, name) =>
        Packet = T.PacketLength.Allows(payload.Length) && T.TryRead(payload.Span, out var packet)
            ? packet
            : throw new JsonException($"The payload is not a {typeof(T).Name}.");

    /// <summary>The values.</summary>
    public T Packet { get; }
}

/// <summary>
/// A frame's checksum was good, but its payload is not what its id is defined as. It yields no values.
/// </summary>
/// <param name="Port">The name of the port.</param>
/// <param name="Id">The frame's id, or 255 if that is wider; see <see cref="FrameId"/>.</param>
/// <param name="Payload">The frame's payload.</param>
/// <param name="Reason">How it differs from the definition.</param>
public sealed record PacketMismatched(string Port, byte Id, ReadOnlyMemory<byte> Payload, string Reason)
    : PortEvent(Port), ISurrogated
{
    /// <summary>The frame's id, in any framing.</summary>
    public uint FrameId { get => FrameIds.Join(Id, field); init => (Id, field) = FrameIds.Split(value); }

    internal override bool IsTraffic => true;

    ISurrogate ISurrogated.ToSurrogate(ActorSystem system) => EventSurrogate.Of(this);
}

/// <summary>The firmware printed a line between frames, or a line that is no packet.</summary>
/// <param name="Port">The name of the port.</param>
/// <param name="Text">Printable characters: at most 256, or on a <c>lines</c> port the whole line.</param>
public sealed record TextReceived(string Port, string Text) : PortEvent(Port)
{
    /// <summary>The bytes of a whole, sound line of a <c>lines</c> port. Empty for text found among noise.</summary>
    internal ReadOnlyMemory<byte> Line { get; init; }

    internal override bool IsTraffic => true;
}
