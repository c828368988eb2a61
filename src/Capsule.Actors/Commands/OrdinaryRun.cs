using Capsule.Actors.Ports;
using Capsule.Actors.Sending;
using Capsule.Actors.Settings;
using Capsule.Actors.Stations;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Commands;

/// <summary>A command that is written once on each port, or again if it is idempotent and stays unverified.</summary>
internal sealed class OrdinaryRun(
    StationCore station, Telemetry telemetry, CommandDefinition command, byte[] payload, List<Port> ports)
    : CommandRun(station, telemetry, command, payload)
{
    private readonly List<string> _misses = [];
    private int _attempts;
    private bool _attemptWasWritten;

    /// <summary>Whether it could still put another frame on one of these ports.</summary>
    public bool MayRetryOn(IEnumerable<string> names) =>
        HasRetriesLeft && ports.Exists(port => names.Contains(port.Name));

    private bool HasRetriesLeft => _attempts <= Command.Options.Retries;

    public void Start(long askedAt)
    {
        Report(CommandState.Queued);
        Attempt(askedAt);
    }

    // A port that has been away is not retried on: only an emergency outlives a reconnect.
    public override void PortChanged(PortStateChanged change) =>
        ports.RemoveAll(port => port.Name == change.Port && change.State != PortState.Open);

    protected override string? Objection() => Command.Requires is { } guard ? Telemetry.Objection(guard) : null;

    protected override void FrameFinished(Port port, SendResult result)
    {
        if (result.State == SendState.Cancelled)
        {
            Cancel(result.Reason!);
            return;
        }

        if (!result.IsSent)
        {
            _misses.Add(result.Reason!);
        }
        else if (!_attemptWasWritten)
        {
            _attemptWasWritten = true;
            if (Command.Verify is not null)
            {
                Report(CommandState.Sent, _attempts > 1 ? $"retry {_attempts - 1} of {Command.Options.Retries}" : null);
                Deadline.SetAfter(Command.Timeout);
            }
        }

        if (!HasFrames && (Command.Verify is null || !_attemptWasWritten))
        {
            EndAttempt(result.State);
        }
    }

    protected override void DeadlinePassed()
    {
        Withdraw();
        if (HasRetriesLeft && ports.Count > 0)
        {
            Attempt(Station.Clock.GetTimestamp());
            return;
        }

        var gaveUp = HasRetriesLeft ? "; its port went down, so it was not retried" : "";
        End(
            CommandState.Unverified,
            $"{Command.Verify!.Text} was not seen within {Quantities.Format(Command.Timeout)} ({Seen}){gaveUp}");
    }

    private void Attempt(long from)
    {
        (_attempts, _attemptWasWritten) = (_attempts + 1, false);
        _misses.Clear();
        Queue(ports, Lane.Ordinary, from + Station.Clock.Ticks(Command.Expires));
    }

    private void EndAttempt(SendState last)
    {
        var misses = _misses.Count > 0 ? string.Join("; ", _misses.Distinct()) : null;
        if (_attemptWasWritten)
        {
            End(CommandState.Sent, misses is null ? null : $"not on every port: {misses}");
        }
        else if (WasWritten)
        {
            End(
                CommandState.Unverified,
                $"{Command.Verify!.Text} was not seen ({Seen}), and the retry did not leave: {misses}");
        }
        else
        {
            var state = last switch
            {
                SendState.Expired => CommandState.Expired,
                SendState.Refused => CommandState.Refused,
                _ => CommandState.Failed,
            };
            End(state, misses);
        }
    }
}
