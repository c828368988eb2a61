namespace Capsule.Protocol;

/// <summary>The field of a packet that holds the device's time, and how long one count of it is.</summary>
internal sealed record ClockField(Field Field, TimeSpan Unit);

/// <summary>
/// Follows one device's clock through wrap-arounds and reboots, and places it in UTC. The station's own time is used
/// only where the device's says nothing.
/// </summary>
internal sealed class DeviceClock(ClockField clock)
{
    // A step back of no more than this is a packet that came late, and one forward of more is no lost link.
    private const double LateSeconds = 1, LongestJumpSeconds = 60;

    // How far a radio's bursts can put the device's time ahead of ours.
    private const double SlackSeconds = 2;

    // The place in UTC is compared once a window, and left alone unless it is off by more than the tolerance.
    private static readonly TimeSpan Window = TimeSpan.FromSeconds(10), Tolerance = TimeSpan.FromMilliseconds(250);

    private readonly double _unit = clock.Unit.TotalSeconds;
    private readonly double _range = clock.Field.Type.IsInteger ? Math.Pow(2, clock.Field.Type.Bits) : double.NaN;
    private (double Count, TimeSpan Arrival)? _last;
    private double _lastStep;
    private double _aheadSeconds;
    private TimeSpan _elapsed;

    // UTC is the elapsed time plus the offset, which is led to its target.
    private TimeSpan _offset, _target, _windowEnds, _leastDelay;

    /// <summary>When a packet was sampled: on a clock that starts at the first, and in UTC.</summary>
    /// <param name="payload">The packet.</param>
    /// <param name="arrival">When it arrived, on the monotonic clock.</param>
    /// <param name="utc">When it was read, on the wall clock.</param>
    public (TimeSpan Elapsed, DateTimeOffset Utc) Read(ReadOnlySpan<byte> payload, TimeSpan arrival, DateTimeOffset utc)
    {
        var reading = clock.Field.RawNumber(clock.Field.ReadRaw(payload));
        var count = reading.IsKnown && double.IsFinite(reading.Real) ? reading.Real : _last?.Count ?? 0;
        if (_last is not var (before, then))
        {
            (_last, _windowEnds) = ((count, arrival), arrival + Window);
            _offset = _target = _leastDelay = new TimeSpan(utc.UtcTicks);
            return (_elapsed, utc);
        }

        // What the device is ahead by, after a backlog, is time that is yet to pass here.
        var passed = Math.Max(0, (arrival - then).TotalSeconds);
        var seconds = StepOf(count - before, Math.Max(0, passed - _aheadSeconds));
        var step = TimeSpan.FromTicks((long)Math.Round(seconds * TimeSpan.TicksPerSecond));
        if (step < TimeSpan.Zero) return (_elapsed + step, UtcOf(_elapsed + step));

        (_last, _lastStep, _aheadSeconds) = ((count, arrival), seconds, Math.Max(0, _aheadSeconds + seconds - passed));
        _elapsed += step;
        Follow(new TimeSpan(utc.UtcTicks) - _elapsed, arrival, step);
        return (_elapsed, UtcOf(_elapsed));
    }

    private double StepOf(double counts, double passed)
    {
        var (seconds, range) = (counts * _unit, _range * _unit);
        if (seconds < 0 && -seconds <= double.MinNumber(LateSeconds, range / 4)) return seconds;

        // A silence hides whole rounds of a clock that wraps, but bursts would seem to if its round is very short.
        var forward = seconds < 0 ? seconds + range : seconds;
        forward += range > SlackSeconds ? range * Math.Max(0, Math.Round((passed - forward) / range)) : 0;
        var most = passed + (seconds < 0 ? Math.Max(SlackSeconds, 10 * _lastStep) : LongestJumpSeconds);

        // Anything else is a reboot or a wild value. Packets of one read then keep the pace that they had.
        return forward <= most ? forward : passed > 0 ? passed : _lastStep;
    }

    // The least delayed packet of a window shows the true offset. Time never runs backwards for it, only slower.
    private void Follow(TimeSpan offset, TimeSpan arrival, TimeSpan step)
    {
        _leastDelay = offset < _leastDelay ? offset : _leastDelay;
        if (arrival >= _windowEnds)
        {
            _target = (_leastDelay - _target).Duration() > Tolerance ? _leastDelay : _target;
            (_windowEnds, _leastDelay) = (arrival + Window, offset);
        }

        _offset = _target > _offset - (step / 2) ? _target : _offset - (step / 2);
    }

    private DateTimeOffset UtcOf(TimeSpan elapsed) =>
        new(Math.Clamp((elapsed + _offset).Ticks, 0, DateTime.MaxValue.Ticks), TimeSpan.Zero);
}
