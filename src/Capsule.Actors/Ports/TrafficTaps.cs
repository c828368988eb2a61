using System.Collections.Immutable;
using Capsule.Actors.Sending;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Ports;

/// <summary>
/// Sees raw bytes on the station's thread, in order with the events. The bytes are lent; it must never block.
/// </summary>
internal interface ITrafficTap
{
    /// <summary>
    /// Called before the bytes are decoded. No bytes means that the peer has left; or, before its first bytes, that
    /// those start a frame.
    /// </summary>
    void OnRead(Port port, int peer, ReadOnlySpan<byte> bytes, Stamp stamp);

    void OnWritten(Port port, ReadOnlySpan<byte> bytes, Stamp stamp);

    /// <summary>The same write, with the id and payload that the bytes carry.</summary>
    void OnFrameWritten(Port port, Outbound frame, ReadOnlySpan<byte> bytes, Stamp stamp) =>
        OnWritten(port, bytes, stamp);
}

/// <summary>A station's taps. Any thread may add or remove one.</summary>
internal sealed class TrafficTaps
{
    private ImmutableArray<ITrafficTap> _all = [];

    public ImmutableArray<ITrafficTap> All => _all;

    public void Add(ITrafficTap tap) => ImmutableInterlocked.Update(ref _all, all => all.Add(tap));

    public void Remove(ITrafficTap tap) => ImmutableInterlocked.Update(ref _all, all => all.Remove(tap));
}
