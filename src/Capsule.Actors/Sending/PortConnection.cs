using Capsule.Actors.Transports;
using Capsule.Protocol;

namespace Capsule.Actors.Sending;

/// <summary>A frame that a transport has taken, and whose sender waits to hear that it has left.</summary>
internal sealed record LeavingFrame(Outbound Frame, Delivery Delivery, byte[] Bytes);

/// <summary>
/// The encoder's side of one open transport: the frame being written, and those still in the transport's buffers.
/// Each has its own buffer, because a dying transport may still be reading the last one.
/// </summary>
internal sealed class PortConnection(ITransport transport)
{
    private byte[] _buffer = new byte[FrameEncoder.MaxCodedLength];

    public ITransport Transport => transport;

    /// <summary>Null if the transport cannot tell when a frame has left. Its write's end then says so.</summary>
    public ITrackingTransport? Tracker { get; } = transport is ITrackingTransport { IsTracking: true } it ? it : null;

    public Outbound? Writing { get; set; }

    /// <summary>The bytes of the frame written last.</summary>
    public ReadOnlyMemory<byte> Bytes { get; private set; }

    /// <summary>The delivery of the frame written last, if it is tracked.</summary>
    public Delivery? Delivery { get; private set; }

    /// <summary>Oldest first. The transport's buffers bound it.</summary>
    public List<LeavingFrame> Leaving { get; } = [];

    public void Encode(Outbound frame, IFramer framer, bool padsEmptyFrames)
    {
        Writing = frame;
        if (framer.GetMaxFrameLength(frame.Payload.Length) is var room && room > _buffer.Length)
        {
            _buffer = new byte[Math.Max(room, 2 * _buffer.Length)];
        }

        var length = framer.Write(frame.Id, frame.Payload.Span, _buffer);
        if (frame.Payload.IsEmpty && padsEmptyFrames && framer is CapsuleFraming)
        {
            _buffer[length++] = 0;
        }

        Bytes = _buffer.AsMemory(0, length);
        Delivery = Tracker is null ? null : new Delivery(frame.ExpiresAt, isUrgent: frame.Lane == Lane.Emergency);
    }

    public ValueTask WriteAsync() => Tracker?.WriteAsync(Bytes, Delivery!) ?? transport.WriteAsync(Bytes);

    /// <summary>Its sender no longer wants this frame.</summary>
    public void Recall(Outbound frame) =>
        (Writing == frame ? Delivery : Leaving.Find(leaving => leaving.Frame == frame)?.Delivery)?.Recall();

    /// <summary>An emergency has taken the port.</summary>
    public void Preempt()
    {
        Delivery?.Preempt();
        Tracker?.Preempt();
    }

    /// <summary>Removes the frames that have left or were discarded, and returns them.</summary>
    public List<LeavingFrame> TakeSettled()
    {
        var settled = new List<LeavingFrame>();
        Leaving.RemoveAll(leaving =>
        {
            var isSettled = !leaving.Delivery.IsHeld || leaving.Delivery.HasLeft;
            if (isSettled)
            {
                settled.Add(leaving);
            }

            return isSettled;
        });
        return settled;
    }
}
