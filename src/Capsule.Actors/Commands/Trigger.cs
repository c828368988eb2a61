using Capsule.Actors.Events;
using Capsule.Actors.Loop;
using Capsule.Actors.Telemetry;

namespace Capsule.Actors.Commands;

/// <summary>Starts an emergency command, giving the timestamp of the cause and the cause in words.</summary>
internal delegate void TriggerAction(CommandDefinition command, long timestamp, string why);

/// <summary>
/// Says when a packet, or time alone, starts an emergency command. A packet is judged as of its own arrival: an abort
/// never expires, so a press of the button that waited through a pause still counts.
/// </summary>
internal sealed class Trigger : IDisposable
{
    private readonly CommandDefinition _command;
    private readonly TriggerAction _start;
    private readonly ConditionWatch? _watch;
    private bool _hasFired;

    public Trigger(
        CommandDefinition command, CurrentValues values, StationLoop loop, EventHub events, TriggerAction start)
    {
        (_command, _start) = (command, start);
        _watch = command.Trigger is not { } condition ? null : new ConditionWatch(
            condition,
            values.Fresh(),
            loop,
            () => events.Atomically(() => Judge(_watch!.Value.IsTrue, loop.Clock.GetTimestamp())));

        foreach (var packet in command.Trigger?.Packets ?? [])
        {
            values.RowOf(packet)!.KeepsPrevious = true;
        }

        // What is true already when a reload brings the trigger has not turned true.
        _hasFired = _watch?.Value.IsTrue == true;
    }

    /// <summary>Call it once the table has the packet.</summary>
    public void OnPacket(PacketReceived packet)
    {
        var timestamp = packet.Stamp.Timestamp;
        if (!packet.IsMergedCopy && _command.TriggerOn.Contains(packet.Definition))
        {
            _start(_command, timestamp, $"triggered by packet {packet.Name}");
        }

        if (_watch is { Condition: var condition, Memory: var memory } && condition.Packets.Contains(packet.Definition)
            && _watch.View.IsLatest(packet))
        {
            // Just before it, the condition may have gone stale, or have come true with its timer yet to fire.
            var arrival = _watch.View with { At = timestamp };
            var wasTrue = condition.IsTrue(arrival with { Before = packet }, arguments: null, memory);
            Judge(wasTrue && (_hasFired || condition.DependsOnTime), timestamp);
            _watch.OnPacket(packet);
            Judge(condition.IsTrue(arrival, arguments: null, memory), timestamp);
        }
    }

    public void Dispose() => _watch?.Dispose();

    private void Judge(bool isTrue, long timestamp)
    {
        (var fires, _hasFired) = (isTrue && !_hasFired, isTrue);
        if (fires)
        {
            _start(_command, timestamp, $"triggered by {_command.Trigger!.Text}");
        }
    }
}
