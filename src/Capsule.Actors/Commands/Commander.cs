using Capsule.Actors.Events;
using Capsule.Actors.Ports;
using Capsule.Actors.Sending;
using Capsule.Actors.Settings;
using Capsule.Actors.Stations;
using Capsule.Protocol;

namespace Capsule.Actors.Commands;

/// <summary>A command as an operator sees it now.</summary>
/// <param name="Command">Its definition.</param>
/// <param name="Refusal">Why a confirmed request would be refused, if it would.</param>
/// <param name="Active">The state of its newest unfinished request.</param>
internal sealed record CommandStatus(CommandDefinition Command, string? Refusal, CommandState? Active);

/// <summary>
/// Accepts or refuses requests, and shows telemetry to the commands under way. It hears events on the station's thread
/// rather than through a mailbox, so no frame can slip out between an abort box's packet and the abort.
/// </summary>
internal sealed class Commander(StationCore station) : IEventSink
{
    /// <summary>Unfinished ordinary requests; and apart from those, requests for one emergency command.</summary>
    public const int MaxUnfinished = 4096;

    private readonly Dictionary<string, CommandDefinition> _commands = station.Plan.Commands.ToDictionary(
        command => command.Name);
    private readonly CommandDefinition[] _triggered =
        [.. station.Plan.Commands.Where(command => command.Trigger is not null)];
    private readonly HashSet<PacketDefinition> _watched = [.. station.Plan.Commands
        .SelectMany(command => new[] { command.Verify, command.Requires, command.Trigger })
        .SelectMany(condition => condition?.Packets ?? [])];

    private readonly Telemetry _telemetry = new(station.Clock);
    private readonly List<CommandRun> _runs = [];
    private long _requests;
    private bool _stopped;

    public void Hear(StationEvent happened)
    {
        if (_commands.Count == 0)
        {
            return;
        }

        switch (happened)
        {
            case PacketReceived { Definition: { } definition } packet when _watched.Contains(definition):
                Observe(packet);
                break;
            case PortStateChanged change:
                _runs.ToList().ForEach(run => run.PortChanged(change));
                break;
        }
    }

    public void Request(CommandRequest request, long askedAt, TaskCompletionSource<CommandProgressed>? outcome) =>
        station.Events.Atomically(() => Start(request, askedAt, outcome, why: null));

    public IReadOnlyList<CommandProgressed> Cancel(string nameOrReference) => CancelAll(
        run => run.Command.Name == nameOrReference
            || run.Requesters.Exists(requester => requester.Ref == nameOrReference),
        "cancelled on request");

    public void Stop()
    {
        _stopped = true;
        CancelAll(_ => true, "the station is stopping");
    }

    /// <summary>Cancels the commands that could write on one of these ports again once the emergency is over.</summary>
    public void StopRetries(IReadOnlyList<string> ports, Seizure emergency) =>
        CancelAll(run => run is OrdinaryRun other && other.MayRetryOn(ports), $"{emergency} took the port");

    public void PortAdded(Port port) => _runs.OfType<EmergencyRun>().ToList().ForEach(run => run.Seize(port));

    public Task<List<CommandStatus>> DescribeAsync() =>
        station.Loop.InvokeAsync(() => station.Plan.Commands.ConvertAll(StatusOf));

    private CommandStatus StatusOf(CommandDefinition command) =>
        new(command, Refusal(command), _runs.FindLast(run => run.Command == command)?.State);

    private void Observe(PacketReceived packet)
    {
        // Judged before and after, so a trigger fires as it becomes true: from false, from stale, or from never seen.
        Span<bool> wasTrue = _triggered.Length <= 64 ? stackalloc bool[_triggered.Length] : new bool[_triggered.Length];
        for (var i = 0; i < wasTrue.Length; i++)
        {
            wasTrue[i] = _triggered[i].Trigger!.IsTrue(_telemetry);
        }

        if (!_telemetry.Note(packet))
        {
            return;
        }

        for (var i = _runs.Count - 1; i >= 0; i--)
        {
            _runs[i].TelemetryArrived();
        }

        for (var i = 0; i < wasTrue.Length; i++)
        {
            if (_triggered[i] is { Trigger: var trigger } command && !wasTrue[i] && trigger!.IsTrue(_telemetry))
            {
                Start(
                    new(command.Name) { Confirm = true },
                    packet.Stamp.Timestamp,
                    outcome: null,
                    $"triggered by {trigger.Text}");
            }
        }
    }

    private void Start(
        CommandRequest request, long askedAt, TaskCompletionSource<CommandProgressed>? outcome, string? why)
    {
        var requester = new Requester(++_requests, request.Name, request.Ref, outcome);
        if (Judge(request, out var command, out var payload) is { } refusal)
        {
            requester.Tell(station, CommandState.Refused, refusal, isFinal: true);
        }
        else if (command.Options.Emergency)
        {
            var same = _runs.OfType<EmergencyRun>()
                .FirstOrDefault(run => run.Command == command && run.Payload.SequenceEqual(payload));
            (same ?? Track(new EmergencyRun(station, _telemetry, command, payload))).Join(requester, why);
            StopRetries(command.Ports, new Seizure(command.Name));
        }
        else
        {
            var open = PortsOf(command).Where(port => port.Outbox.IsOpen).ToList();
            var run = Track(new OrdinaryRun(station, _telemetry, command, payload, open));
            run.Requesters.Add(requester);
            run.Start(askedAt);
        }
    }

    private string? Judge(CommandRequest request, out CommandDefinition command, out byte[] payload)
    {
        payload = [];
        if (!_commands.TryGetValue(request.Name, out command!))
        {
            return $"there is no command {SavedText.Quote(request.Name)}; "
                + Suggestion.Mend(request.Name, _commands.Keys);
        }

        try
        {
            payload = command.Payload.For(request);
        }
        catch (DefinitionException error)
        {
            return error.Message;
        }

        return command.Options.Hazardous && !request.Confirm
            ? $"{command.Name} is hazardous; confirm the request"
            : Refusal(command);
    }

    private string? Refusal(CommandDefinition command)
    {
        var unfinished = _runs.Where(run => command.Options.Emergency ? run.Command == command : run is OrdinaryRun);
        return _stopped ? "the station has stopped"
            : unfinished.Sum(run => run.Requesters.Count) >= MaxUnfinished
                ? $"{MaxUnfinished} requests are unfinished; wait for some to end"
            : (command.Options.Emergency ? null : PortRefusal(command))
                ?? (command.Requires is { } guard ? _telemetry.Objection(guard) : null);
    }

    // An emergency on one of its ports stops it on all: a launch must not take the other radio during an abort.
    private string? PortRefusal(CommandDefinition command)
    {
        var outboxes = PortsOf(command).Select(port => port.Outbox).ToList();
        var refusals = outboxes.ConvertAll(outbox => outbox.Refusal(Lane.Ordinary));
        return outboxes.Find(outbox => outbox.IsSeized) is { } seized ? seized.Refusal(Lane.Ordinary)
            : outboxes.Count == 0 ? $"the station has no port {string.Join(" or ", command.Ports)} now"
            : refusals.Contains(null) ? null
            : string.Join("; ", refusals);
    }

    private IEnumerable<Port> PortsOf(CommandDefinition command) =>
        command.Ports.Select(station.FindPort).OfType<Port>();

    private T Track<T>(T run)
        where T : CommandRun
    {
        _runs.Add(run);
        run.Ended += ended => _runs.Remove(ended);
        return run;
    }

    private List<CommandProgressed> CancelAll(Predicate<CommandRun> which, string reason)
    {
        List<CommandProgressed> finals = [];
        station.Events.Atomically(() => _runs.FindAll(which).ForEach(run => finals.AddRange(run.Cancel(reason))));
        return finals;
    }
}
