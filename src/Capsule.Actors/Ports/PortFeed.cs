using Akka.Actor;
using Capsule.Actors.Stations;

namespace Capsule.Actors.Ports;

/// <summary>Puts bytes from a capture or a recording through a port's real decoder, in place of a device.</summary>
internal sealed class PortFeed
{
    // No more than this many bytes at a time, so that one read cannot raise more events than a queue should hold.
    private const int MaxRead = 8192;

    private readonly Port _port;
    private readonly StationCore _station;

    private PortFeed(Port port, StationCore station) => (_port, _station) = (port, station);

    /// <summary>
    /// Adds the port to a started station that was built without devices. The settings give its options, if they name
    /// it.
    /// </summary>
    public static async Task<PortFeed> AddAsync(Station station, string name, PortOptions? options = null)
    {
        options = station.Core.Plan.Ports.Find(port => port.Name == name)?.Options ?? options ?? new PortOptions();
        await station.AddPortAsync(new PortPlan(name, Transport: null, options)).ConfigureAwait(false);
        return new PortFeed(station.Core.FindPort(name)!, station.Core);
    }

    /// <summary>Completes when the bytes are decoded and no handler is far behind.</summary>
    public async Task WriteAsync(ReadOnlyMemory<byte> bytes, CancellationToken cancellationToken = default)
    {
        for (var at = 0; at < bytes.Length; at += MaxRead)
        {
            Post(bytes.Slice(at, Math.Min(MaxRead, bytes.Length - at)));
            await _station.Loop.IdleAsync().ConfigureAwait(false);
            await _station.Consumers.CatchUpAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>
    /// One read, at the clock's present time. Its bytes must stay as they are until the station's loop is idle.
    /// </summary>
    public void Post(ReadOnlyMemory<byte> bytes, int peer = 0) =>
        _port.Decoder.Tell(new DecoderActor.Chunk().Set(bytes, peer, _station.Now), ActorRefs.Nobody);

    /// <summary>Ends the streams, as a disconnect does, and publishes the change.</summary>
    public void Post(PortState state, string? reason)
    {
        _port.Counters.Restarts += state == PortState.Down ? 1 : 0;
        _port.SetState(state, reason);
        _port.Decoder.Tell(new PortStateChanged(_port.Name, state, reason) { Stamp = _station.Now }, ActorRefs.Nobody);
    }

    /// <summary>
    /// Ends the input: every byte is judged, and the handlers take every event, however long they need.
    /// </summary>
    public static async Task FinishAsync(Station station, CancellationToken cancellationToken = default)
    {
        await Task.WhenAll(station.Core.Ports.Select(Station.StopPortAsync)).ConfigureAwait(false);
        await station.Core.Loop.IdleAsync().ConfigureAwait(false);
        await station.Core.Consumers.FinishAsync(cancellationToken).ConfigureAwait(false);
    }
}
