using Capsule.Actors.Stations;

namespace Capsule.Actors.Sending;

/// <summary>A frame that someone sent by id and payload, and whose result they get as an event and as a task.</summary>
internal sealed class RawSend(
    StationCore station, string port, byte id, byte[] payload, long expiresAt, string? reference)
    : Outbound(id, payload, Lane.Ordinary, expiresAt)
{
    private readonly TaskCompletionSource<SendFinished> _outcome = new(
        TaskCreationOptions.RunContinuationsAsynchronously);

    public Task<SendFinished> Outcome => _outcome.Task;

    public override void Finish(SendResult result)
    {
        var finished = new SendFinished(port, Id, result.State, result.Reason, reference) { Stamp = station.Now };
        station.Events.Publish(finished);
        _outcome.SetResult(finished);
    }
}
