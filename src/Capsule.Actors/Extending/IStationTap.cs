using Capsule.Actors.Timing;

namespace Capsule.Actors;

/// <summary>
/// Sees every byte and event of a station in the order in which they happen, and misses none. It is called on the
/// thread that all ports share, so it must only copy what it needs into a queue, and never block. If it throws, that is
/// reported once, and the calls go on.
/// </summary>
public interface IStationTap
{
    /// <summary>
    /// A port has read bytes, whose events follow. No bytes means that the peer has left; or, before its first bytes,
    /// that those start a frame.
    /// </summary>
    void OnRead(in PortBytes read)
    {
    }

    /// <summary>The reads so far have raised their events. What follows was not caused by them.</summary>
    void OnDecoded()
    {
    }

    /// <summary>A port has written one frame.</summary>
    void OnWritten(in PortBytes written)
    {
    }

    /// <summary>An event was published.</summary>
    void OnEvent(StationEvent e)
    {
    }
}

/// <summary>Bytes that a port has read or written. They are lent for the length of the call.</summary>
public readonly ref struct PortBytes
{
    private readonly Stamp _stamp;

    internal PortBytes(PortDescription port, int peer, ReadOnlySpan<byte> bytes, Stamp stamp)
    {
        (Port, Peer, _stamp) = (port, peer, stamp);
        Bytes = bytes;
    }

    /// <summary>The port. It is the same object until the port's options change.</summary>
    public PortDescription Port { get; }

    /// <summary>Tells apart the clients of a port that listens. It is 0 for a write.</summary>
    public int Peer { get; }

    /// <summary>The bytes as they were on the wire.</summary>
    public ReadOnlySpan<byte> Bytes { get; }

    /// <summary>When it happened, in UTC.</summary>
    public DateTimeOffset Time => new(_stamp.UtcTicks, TimeSpan.Zero);

    /// <summary>The same moment as a timestamp of the station's clock.</summary>
    public long Timestamp => _stamp.Timestamp;
}
