using Capsule.Actors.Events;
using Capsule.Actors.Loop;
using Capsule.Actors.Ports;
using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors.Sending;

/// <summary>A frame that someone asks for by id and payload.</summary>
internal sealed record RawFrame(string Port, byte Id, byte[] Payload, string? Ref);

/// <summary>Queues raw frames on the station's thread. Each one's result is published as an event.</summary>
internal sealed class RawSender(PortSet ports, StationLoop loop, EventHub events)
{
    /// <summary>Gives the way to take the frame back.</summary>
    public Action Send(RawFrame frame, RequestTime requested, TaskCompletionSource<SendFinished>? outcome = null)
    {
        var port = ports.Find(frame.Port);
        var expiresAt = requested.Timestamp + loop.Clock.Ticks(port?.Options.SendExpires ?? TimeSpan.Zero);
        var send = new Outgoing(frame, requested, expiresAt, result => Finish(frame, result, outcome));
        if (port is null || frame.Payload.Length > FrameEncoder.MaxPayloadLength)
        {
            var refusal = port is null ? ports.NoSuchPort(frame.Port) : FrameEncoder.TooLong(frame.Payload.Length);
            send.Finish(new SendResult(SendState.Refused, refusal));
        }
        else
        {
            port.Outbox.Add(send);
        }

        return () =>
        {
            if (port?.Outbox.Withdraw(send) == true)
            {
                send.Finish(new SendResult(SendState.Cancelled, "its sender took it back"));
            }
        };
    }

    private void Finish(RawFrame frame, SendResult result, TaskCompletionSource<SendFinished>? outcome)
    {
        var finished =
            new SendFinished(frame.Port, frame.Id, result.State, result.Reason, frame.Ref) { Stamp = loop.Now };
        events.Publish(finished);
        outcome?.SetResult(finished);
    }

    private sealed class Outgoing(RawFrame frame, RequestTime requested, long expiresAt, Action<SendResult> finish)
        : Outbound(frame.Id, frame.Payload, Lane.Ordinary, expiresAt)
    {
        public override RequestTime Requested => requested;

        public override void Finish(SendResult result) => finish(result);
    }
}
