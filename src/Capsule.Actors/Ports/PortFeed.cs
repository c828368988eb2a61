using Akka.Actor;
using Capsule.Actors.Loop;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Ports;

/// <summary>Puts bytes from a capture or a recording through a port's real decoder, in place of a device.</summary>
/// <param name="port">A port without a transport.</param>
/// <param name="loop">The station's thread.</param>
/// <param name="catchUp">Completes when no handler is far behind.</param>
internal sealed class PortFeed(Port port, StationLoop loop, Func<CancellationToken, Task> catchUp)
{
    // No more than this many bytes at a time, so that one read cannot raise more events than a queue should hold.
    private const int MaxRead = 8192;

    public Port Port => port;

    /// <summary>Completes when the bytes are decoded and no handler is far behind.</summary>
    public async Task WriteAsync(ReadOnlyMemory<byte> bytes, CancellationToken cancellationToken = default)
    {
        for (var at = 0; at < bytes.Length; at += MaxRead)
        {
            Post(bytes.Slice(at, Math.Min(MaxRead, bytes.Length - at)));
            await loop.IdleAsync().ConfigureAwait(false);
            await catchUp(cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>One read, now. Its bytes must stay as they are until the station's loop is idle.</summary>
    /// <param name="bytes">The bytes.</param>
    /// <param name="peer">Who sent them.</param>
    /// <param name="waited">How long before now they may have arrived.</param>
    public void Post(ReadOnlyMemory<byte> bytes, int peer = 0, TimeSpan waited = default)
    {
        var stamp = loop.Now with { Timestamp = loop.Clock.After(-waited) };
        port.Decoder.Tell(new DecoderActor.Chunk().Set(bytes, peer, stamp), ActorRefs.Nobody);
    }

    /// <summary>Before the first read: says that the input does not begin in the middle of a frame.</summary>
    public void StartAtFrame() => Post(ReadOnlyMemory<byte>.Empty);

    /// <summary>Ends the streams, as a disconnect does, and publishes the change.</summary>
    public void Post(PortState state, string? reason)
    {
        port.Counters.Restarts += state == PortState.Down ? 1 : 0;
        port.SetState(state, reason);
        port.Decoder.Tell(new PortStateChanged(port.Name, state, reason) { Stamp = loop.Now }, ActorRefs.Nobody);
    }
}
