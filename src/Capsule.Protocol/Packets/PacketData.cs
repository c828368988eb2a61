using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Capsule.Protocol;

/// <summary>
/// What a packet's fields are read from: its payload, and the values that were worked out as it arrived because the
/// payload alone does not give them. With a bare payload, those are unknown.
/// </summary>
internal readonly ref struct PacketData(ReadOnlySpan<byte> payload, ReadOnlySpan<byte> stored)
{
    public ReadOnlySpan<byte> Payload { get; } = payload;

    public ReadOnlySpan<byte> Stored { get; } = stored;

    public static int SizeOf(int values) => values * Unsafe.SizeOf<Number>();

    public static implicit operator PacketData(ReadOnlySpan<byte> payload) => new(payload, []);

    public static implicit operator PacketData(byte[]? payload) => new(payload, []);

    public static void Store(Span<byte> stored, int index, Number value) =>
        MemoryMarshal.Write(stored[SizeOf(index)..], in value);

    public Number StoredAt(int index, NumberKind kind) =>
        Stored.IsEmpty ? Number.Unknown(kind) : MemoryMarshal.Read<Number>(Stored[SizeOf(index)..]);
}
