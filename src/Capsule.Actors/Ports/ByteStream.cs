using Capsule.Actors.Events;
using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors.Ports;

/// <summary>One peer's bytes on one connection: decodes them, counts them, and publishes what they hold.</summary>
internal sealed class ByteStream
{
    private readonly HeldReads _heldReads = new();
    private readonly Port _port;
    private readonly PayloadArena _payloads;
    private readonly EventHub _events;
    private readonly FrameDecoder _decoder;
    private PacketSource _source;
    private (long FrameBytes, long NoiseBytes, long BadChecksums) _counted;
    private Stamp _lastRead;

    public ByteStream(Port port, PacketSource source, PayloadArena payloads, EventHub events)
    {
        (_port, _source, _payloads, _events) = (port, source, payloads, events);
        _decoder = new FrameDecoder(OnFrame, port.Options.Preamble, _source.Lengths)
        {
            OnMismatch = OnMismatch,
            OnText = line => events.Publish(new TextReceived(port.Name, line) { Stamp = ArrivalOf(Judged) }),
        };
    }

    /// <summary>The timestamp at which the gap will have passed, while a candidate is unfinished.</summary>
    public long? SilentAt { get; private set; }

    private long Judged => _decoder.FrameBytes + _decoder.NoiseBytes;

    /// <summary>Takes new definitions, and keeps the bytes of a frame that is still arriving.</summary>
    public void Redefine(PacketSource source) => _decoder.Expect((_source = source).Lengths);

    /// <param name="bytes">The bytes.</param>
    /// <param name="stamp">When they arrived.</param>
    /// <param name="silentAt">The timestamp at which the gap will have passed if no more come.</param>
    public void Feed(ReadOnlySpan<byte> bytes, Stamp stamp, long silentAt)
    {
        _lastRead = stamp;
        _decoder.Feed(bytes);
        Count();
        SilentAt = null;
        if (_decoder.PendingBytes > 0)
        {
            _heldReads.Add(Judged + _decoder.PendingBytes, stamp);
            SilentAt = silentAt;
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
        var happened = _source.Read(id, _payloads.Keep(payload), ArrivalOf(Judged));
        (happened is PacketReceived ? ref _port.Counters.FramesIn : ref _port.Counters.Mismatches)++;
        _events.Publish(happened);
    }

    private void OnMismatch(byte id, ReadOnlySpan<byte> payload)
    {
        _port.Counters.Mismatches++;
        var stamp = ArrivalOf(Judged + FrameEncoder.CodedLength(payload.Length));
        _events.Publish(_source.Mismatch(id, _payloads.Keep(payload), stamp));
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
