namespace Capsule.Actors.Monitoring;

/// <summary>
/// Follows one sender's sequence number. A jump is believed only when the next value carries on from it, so that a wild
/// value is neither a loss nor a restart.
/// </summary>
/// <param name="bits">The width at which the number wraps around.</param>
internal sealed class LossCounter(int bits)
{
    // No link loses more than this in one gap; the sender has begun to count from somewhere else.
    private const ulong LongestGap = 1 << 24;
    private const double PaceTolerance = 0.25;

    private readonly ulong _mask = ulong.MaxValue >> (64 - bits);

    // The longest step that is ordinary loss, and the longest that is so even when it lands where senders start.
    private readonly ulong _near = 1UL << Math.Min(bits - 1, 10);
    private readonly ulong _veryNear = 1UL << Math.Min(bits - 1, 4);

    private Sample? _last;
    private Sample? _suspect;

    // A short jump that was followed by a long one. If that is a restart, the short one was a real gap.
    private Sample? _beforeSuspect;

    // Packets that came since the last believed one with a wild number. They arrived, so they are not lost.
    private ulong _strays;

    // The sender's pace: it has counted this far since that time.
    private ulong _counted;
    private long _since;

    /// <summary>Packets in the gaps that a later value has confirmed. It never falls.</summary>
    public long Lost { get; private set; }

    /// <summary>Packets in a short gap before the latest value, which the next will confirm or withdraw.</summary>
    public long Unconfirmed { get; private set; }

    public long Restarts { get; private set; }

    /// <summary>Values from which nothing carried on.</summary>
    public long Wild { get; private set; }

    public void Note(ulong value, long timestamp)
    {
        var sample = new Sample(value & _mask, timestamp);
        if (_last is null)
        {
            Begin(sample);
            return;
        }

        if (_suspect is { } suspect && Judge(suspect, sample)) return;

        var step = Step(_last.Value, sample);
        if (step > 1)
        {
            _suspect = sample;
            Unconfirmed = step <= _near && !IsRestart(sample) ? Missing(step) : 0;
        }
        else if (step == 1)
        {
            Accept(sample);
        }
    }

    // Settles the jump by the value that follows it. True if that value is dealt with too.
    private bool Judge(Sample suspect, Sample next)
    {
        var (fromLast, fromSuspect) = (Step(_last!.Value, next), Step(suspect, next));
        if (fromSuspect == 0) return true;

        var (earlier, wasShort) = (_beforeSuspect, Unconfirmed > 0);
        (_suspect, _beforeSuspect, Unconfirmed) = (null, null, 0);
        if (earlier is { } gap && fromSuspect <= _near && fromLast > _near)
        {
            Lost += Missing(Step(_last.Value, gap));
            Accept(gap);
            fromLast = Step(gap, next);
        }
        else if (earlier is not null)
        {
            NoteWild();
        }

        if (fromLast == 1 && Step(next, suspect) == 1)
        {
            Accept(next); // The two changed places on the way.
            Accept(suspect);
            return true;
        }

        if (wasShort && fromSuspect > _near && fromLast > _near)
        {
            _beforeSuspect = suspect;
        }
        else if (fromSuspect > _near || (fromLast < fromSuspect && fromLast <= _near))
        {
            NoteWild();
        }
        else if (_counted == 0 && Step(_last.Value, suspect) > _near)
        {
            Wild++; // Nothing ever followed the first value, so that was the wild one.
            Begin(suspect);
        }
        else if (IsRestart(suspect))
        {
            Restarts++;
            Begin(suspect);
        }
        else
        {
            Lost += Missing(Step(_last.Value, suspect));
            Accept(suspect);
        }

        return false;
    }

    private bool IsRestart(Sample sample)
    {
        var last = _last!.Value;
        var step = Step(last, sample);
        if (step > LongestGap) return true;
        if (sample.Value > last.Value || step <= (sample.Value <= 1 ? _veryNear : _near)) return false;

        // It fell a long way, which is a wrap-around only if the silence was as long as the counting would take.
        var expected = (double)_counted * (sample.Timestamp - last.Timestamp) / Math.Max(1, last.Timestamp - _since);
        return Math.Abs(expected - step) > step * PaceTolerance;
    }

    private void NoteWild() => (_strays, Wild) = (_strays + 1, Wild + 1);

    private void Begin(Sample sample) => (_last, _since, _counted, _strays) = (sample, sample.Timestamp, 0, 0);

    private void Accept(Sample sample) =>
        (_counted, _last, _strays) = (_counted + Step(_last!.Value, sample), sample, 0);

    private ulong Step(Sample from, Sample to) => unchecked(to.Value - from.Value) & _mask;

    private long Missing(ulong step) => (long)(step - 1 - Math.Min(_strays, step - 1));

    private readonly record struct Sample(ulong Value, long Timestamp);
}
