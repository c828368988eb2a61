using Capsule.Actors.Stations;
using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors.Ports;

/// <summary>One peer's bytes on one connection: decodes them, counts them, and publishes what they hold.</summary>
internal sealed class ByteStream
{
    private readonly HeldReads _heldReads = new();
    private readonly Port _port;
    private readonly StationCore _station;
    private readonly PacketSource _source;
    private readonly FrameDecoder _decoder;
    private (long FrameBytes, long NoiseBytes, long BadChecksums) _counted;
    private Stamp _lastRead;

    public ByteStream(Port port, PacketSource source, StationCore station)
    {
        (_port, _station, _source) = (port, station, source);
        _decoder = new FrameDecoder(OnFrame, port.Options.Preamble, _source.Lengths)
        {
            OnMismatch = OnMismatch,
            OnText = line => station.Events.Publish(new TextReceived(port.Name, line) { Stamp = ArrivalOf(Judged) }),
        };
    }

    /// <summary>The timestamp at which the gap will have passed, while a candidate is unfinished.</summary>
    public long? SilentAt { get; private set; }

    private long Judged => _decoder.FrameBytes + _decoder.NoiseBytes;

    public void Feed(ReadOnlySpan<byte> bytes, Stamp stamp)
    {
        _lastRead = stamp;
        _decoder.Feed(bytes);
        Count();
        SilentAt = null;
        if (_decoder.PendingBytes > 0)
        {
            _heldReads.Add(Judged + _decoder.PendingBytes, stamp);
            SilentAt = stamp.Timestamp + _station.Clock.Ticks(_port.Options.Gap);
        }
    }

    public void NoteSilence()
    {
        SilentAt = null;
        _decoder.NoteSilence();
        Count();
    }

    public void Complete()
    {
        _decoder.Complete();
        Count();
    }

    private void OnFrame(byte id, ReadOnlySpan<byte> payload)
    {
        var happened = _source.Read(id, _station.Payloads.Keep(payload), ArrivalOf(Judged));
        (happened is PacketReceived ? ref _port.Counters.FramesIn : ref _port.Counters.Mismatches)++;
        _station.Events.Publish(happened);
    }

    private void OnMismatch(byte id, ReadOnlySpan<byte> payload)
    {
        _port.Counters.Mismatches++;
        var stamp = ArrivalOf(Judged + FrameEncoder.CodedLength(payload.Length));
        _station.Events.Publish(_source.Mismatch(id, _station.Payloads.Keep(payload), stamp));
    }

    private Stamp ArrivalOf(long position) => _heldReads.ArrivalOf(position, _lastRead);

    private void Count()
    {
        var counters = _port.Counters;
        counters.FrameBytes += _decoder.FrameBytes - _counted.FrameBytes;
        counters.NoiseBytes += _decoder.NoiseBytes - _counted.NoiseBytes;
        counters.BadChecksums += _decoder.BadChecksums - _counted.BadChecksums;
        _counted = (_decoder.FrameBytes, _decoder.NoiseBytes, _decoder.BadChecksums);
        _heldReads.Forget(Judged);
    }
}
