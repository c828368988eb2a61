using Capsule.Protocol;

namespace Capsule.Actors.Monitoring;

/// <summary>One field's limits and alarm conditions, and how its values stand against them.</summary>
internal sealed class FieldLimits(Field watched, FieldModel fields)
{
    private readonly Field? _limitsWhen = fields.ConditionOf(watched, watched.Rule.LimitsWhen);
    private readonly Field? _warnWhen = fields.ConditionOf(watched, watched.Rule.WarnWhen);
    private readonly Field? _alarmWhen = fields.ConditionOf(watched, watched.Rule.AlarmWhen);
    private readonly int _persist = watched.Rule.Persist ?? 1;
    private readonly double _hysteresis = watched.Rule.Hysteresis ?? 0;

    // The packets in a row that have all been worse than the state, or all better, and what they agree on.
    private (int Count, AlarmState State) _run;
    private Number _value = Number.Unknown();

    public string Path => watched.Path;

    public AlarmState State { get; private set; }

    /// <summary>The latest value that was judged; null if only a condition was.</summary>
    public double? Value => !_value.IsKnown ? null : _value.AsPrinted;

    /// <summary>True if the state changed. A value that is absent, or whose formula fails, changes nothing.</summary>
    /// <param name="data">The packet.</param>
    /// <param name="atOnce">Whether to judge it alone, without waiting for others to agree.</param>
    public bool Update(PacketData data, bool atOnce = false)
    {
        if (Judge(data) is not { } verdict)
        {
            return false;
        }

        // Packets that alternate between warn and alarm agree that it is at least a warning.
        var isWorse = verdict > State;
        _run = verdict == State ? default
            : _run.Count == 0 || isWorse != _run.State > State ? (1, verdict)
            : (_run.Count + 1, isWorse == verdict < _run.State ? verdict : _run.State);
        if (_run.Count < (atOnce ? 1 : _persist))
        {
            return false;
        }

        (State, _run) = (_run.State, default);
        return true;
    }

    /// <summary>How far a value lies outside the narrowest range. NaN is as far as can be.</summary>
    public double Excess(double value) => (watched.Warn ?? watched.Alarm) is not var (min, max) ? 0
        : double.IsNaN(value) ? double.PositiveInfinity
        : Math.Max(min - value, value - max);

    private AlarmState? Judge(PacketData data)
    {
        var value = watched.IsList ? WorstItem(data) : watched.ReadNumber(data);
        var raised = _alarmWhen?.ReadNumber(data).IsTrue == true ? AlarmState.Alarm
            : _warnWhen?.ReadNumber(data).IsTrue == true ? AlarmState.Warn
            : AlarmState.Ok;
        if (!value.IsKnown && raised == AlarmState.Ok)
        {
            return watched.IsList ? AlarmState.Ok : null;
        }

        _value = value;

        // Limits are off only while that is known. A condition that cannot be judged must not silence them.
        var areOff = !value.IsKnown || _limitsWhen?.ReadNumber(data) is { IsKnown: true, IsTrue: false };
        return areOff || StateOf(value) < raised ? raised : StateOf(value);
    }

    private Number WorstItem(PacketData data)
    {
        var worst = Number.Unknown();
        foreach (var item in watched.ReadRaw(data.Payload).Items ?? [])
        {
            var value = watched.Convert(item, data);
            worst = value.IsKnown && (!worst.IsKnown || Rank(value).CompareTo(Rank(worst)) > 0) ? value : worst;
        }

        return worst;

        (AlarmState, double) Rank(Number value) => (StateOf(value), Excess(value.Real));
    }

    private AlarmState StateOf(Number value) =>
        IsOutside(value, watched.Alarm, AlarmState.Alarm) ? AlarmState.Alarm
        : IsOutside(value, watched.Warn, AlarmState.Warn) ? AlarmState.Warn
        : AlarmState.Ok;

    private bool IsOutside(Number value, ValueRange? range, AlarmState raises)
    {
        var margin = State >= raises ? _hysteresis : 0;
        return range is not null && !value.IsWithin(range.Min + margin, range.Max - margin);
    }
}
