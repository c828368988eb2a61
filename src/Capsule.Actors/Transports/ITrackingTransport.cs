namespace Capsule.Actors.Transports;

/// <summary>
/// A transport that knows which frames are still in its buffers or the kernel's. The encoder reports such a frame as
/// sent only when it has left, and can take it back until then. All members are called on the station's thread.
/// </summary>
internal interface ITrackingTransport : ITransport
{
    /// <summary>False for a wrapper around a transport that cannot tell. The other members are then not used.</summary>
    bool IsTracking => true;

    /// <summary>Whether the next frame would go out at once. While it would not, frames stay in the outbox.</summary>
    /// <param name="routed">Only routed frames wait. They have no guard to check, so a backlog may take them.</param>
    bool HasRoom(bool routed) => true;

    /// <summary>Writes as <see cref="ITransport.WriteAsync"/> does, and tracks the frame in its delivery.</summary>
    ValueTask WriteAsync(ReadOnlyMemory<byte> frame, Delivery delivery);

    /// <summary>Brings the deliveries up to date, and says whether any frame is still in a buffer.</summary>
    /// <exception cref="IOException">An unwanted frame is stuck, and only closing the port discards it.</exception>
    bool Poll();

    /// <summary>An emergency has taken the port: recalls every frame that is not urgent.</summary>
    void Preempt();
}
