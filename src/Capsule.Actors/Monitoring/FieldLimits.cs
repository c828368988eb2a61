using Capsule.Protocol;

namespace Capsule.Actors.Monitoring;

/// <summary>One field's <c>warn</c> and <c>alarm</c> ranges, and how its latest value stands against them.</summary>
internal sealed class FieldLimits(Field watched)
{
    private readonly ValueRange? _warn = AsPrinted(watched.Warn, watched);
    private readonly ValueRange? _alarm = AsPrinted(watched.Alarm, watched);

    public string Path => watched.Path;

    public AlarmState State { get; private set; }

    /// <summary>True if the state changed. A value that is absent, or whose formula fails, changes nothing.</summary>
    public bool Update(ReadOnlySpan<byte> payload)
    {
        var before = State;
        State = Judge(watched.ReadRaw(payload), payload) ?? before;
        return State != before;
    }

    // A 32-bit 0.1 is a little over the 64-bit one, and must not break a limit of 0.1.
    private static ValueRange? AsPrinted(ValueRange? range, Field field) =>
        range is not null && field.IsSingle ? new((float)range.Min, (float)range.Max) : range;

    private AlarmState? Judge(FieldValue raw, ReadOnlySpan<byte> payload)
    {
        if (raw.Items is { } items)
        {
            var worst = AlarmState.Ok;
            foreach (var item in items) worst = Judge(item, payload) is { } state && state > worst ? state : worst;
            return worst;
        }

        var value = watched.Convert(raw, payload);
        return !value.IsKnown ? null
            : _alarm?.Contains(value.Real) == false ? AlarmState.Alarm
            : _warn?.Contains(value.Real) == false ? AlarmState.Warn
            : AlarmState.Ok;
    }
}
