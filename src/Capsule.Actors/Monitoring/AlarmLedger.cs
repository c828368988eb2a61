using System.Collections.Immutable;

namespace Capsule.Actors.Monitoring;

/// <summary>
/// The alarms that nobody has acknowledged, at most one for each field. The station's thread writes it; any may read.
/// </summary>
internal sealed class AlarmLedger
{
    private ImmutableDictionary<(string Packet, string? Field), UnacknowledgedAlarm> _alarms =
        ImmutableDictionary<(string, string?), UnacknowledgedAlarm>.Empty;

    /// <summary>Oldest first.</summary>
    public IReadOnlyList<UnacknowledgedAlarm> All => [.. _alarms.Values.OrderBy(alarm => alarm.Since)
        .ThenBy(alarm => NameOf(alarm.Packet, alarm.Field), StringComparer.Ordinal)];

    public static string NameOf(string packet, string? field) => field is null ? packet : $"{packet}.{field}";

    /// <summary>Enters a state that is worse than the one before.</summary>
    public void Raise(AlarmChanged alarm, AlarmState before)
    {
        var key = (alarm.Packet, alarm.Field);
        _alarms = _alarms.SetItem(key, _alarms.GetValueOrDefault(key) is not { } known
            ? new(alarm.Packet, alarm.Field, alarm.State, alarm.Value, alarm.Time, Count: 1)
            : known with
            {
                State = alarm.State > known.State ? alarm.State : known.State,
                Worst = alarm.State > known.State ? alarm.Value : known.Worst,
                Count = known.Count + (before == AlarmState.Ok ? 1 : 0),
            });
    }

    /// <summary>Keeps a field's latest value if it is the worst so far.</summary>
    public void NoteValue(string packet, FieldLimits limits)
    {
        if (_alarms.GetValueOrDefault((packet, limits.Path)) is { } known && limits.Value is { } value
            && (known.Worst is not { } worst || limits.Excess(value) > limits.Excess(worst)))
        {
            _alarms = _alarms.SetItem((packet, limits.Path), known with { Worst = value });
        }
    }

    public void Acknowledge(string name) => _alarms = _alarms.RemoveRange(
        _alarms.Keys.Where(key => name is "*" || name == key.Packet || name == NameOf(key.Packet, key.Field)));
}
