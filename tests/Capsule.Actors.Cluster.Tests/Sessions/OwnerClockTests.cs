using Capsule.Actors.Cluster.Importing;

namespace Capsule.Actors.Cluster.Tests.Sessions;

public sealed class OwnerClockTests
{
    private const long Ms = TimeSpan.TicksPerMillisecond;

    [Fact]
    public void Whatever_the_delays_and_the_drift_no_deadline_is_late_and_no_frame_looks_fresh()
    {
        var random = new Random(9);
        for (var trial = 0; trial < 200; trial++)
        {
            var (offset, rate) = (random.NextInt64(-1L << 44, 1L << 44), 1 + (random.Next(-500, 501) / 1e6));
            var (clock, now) = (new OwnerClock(), 0L);
            for (var ping = 0; ping < 50; ping++, now += 500 * Ms)
            {
                var (asked, answered) = (now, now + Delay());
                now = answered + Delay();
                clock.Note(asked, Owners(answered), now);

                var deadline = now + random.NextInt64(10_000 * Ms);
                Assert.InRange(
                    clock.NoLaterThan(deadline), Owners(deadline) - (now - asked) - (20 * Ms), Owners(deadline) + 1);
                Assert.InRange(clock.Read(Owners(answered), now), asked - (5 * Ms), answered + 1);
            }

            long Owners(long ours) => offset + (long)(ours * rate);
        }

        long Delay() => random.Next(10) == 0 ? random.NextInt64(1000 * Ms) : random.NextInt64(5 * Ms);
    }

    [Fact]
    public void Frames_keep_their_side_of_a_write_however_slow_the_link()
    {
        var clock = new OwnerClock();
        clock.Note(askedAt: 0, ownerTime: 5100 * Ms, answeredAt: 200 * Ms);

        var written = clock.Written(5300 * Ms, now: 400 * Ms);

        Assert.InRange(written, 300 * Ms, 400 * Ms);
        Assert.True(clock.Read((5300 * Ms) - 1, now: 400 * Ms) < written);
        Assert.True(clock.Read((5300 * Ms) + 1, now: 400 * Ms) >= written);
    }
}
