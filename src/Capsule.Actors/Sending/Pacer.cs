using Capsule.Actors.Timing;

namespace Capsule.Actors.Sending;

/// <summary>Says when a port may write next, from <c>settle</c>, <c>min-interval</c> and <c>max-rate</c>.</summary>
internal sealed class Pacer(PortOptions options, TimeProvider clock)
{
    // Timers fire a little late. The rate may make up that much, or small frames would never reach it.
    private readonly long _slack = clock.Ticks(TimeSpan.FromMilliseconds(2));
    private readonly long _interval = clock.Ticks(options.MinInterval);
    private long _quietUntil = long.MinValue;
    private long _paidUntil = long.MinValue;

    public long ReadyAt => Math.Max(_quietUntil, _paidUntil);

    public void Connected(long now) => _quietUntil = Math.Max(_quietUntil, now + clock.Ticks(options.Settle));

    public void Starting(long now, int bytes)
    {
        if (options.MaxRate is { } rate)
        {
            _paidUntil = (now > _paidUntil + _slack ? now : _paidUntil) + (bytes * clock.TimestampFrequency / rate);
        }
    }

    public void Written(long now) => _quietUntil = now + _interval;
}
