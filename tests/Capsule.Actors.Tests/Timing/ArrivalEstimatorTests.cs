using Capsule.Actors.Timing;

namespace Capsule.Actors.Tests.Timing;

public sealed class ArrivalEstimatorTests
{
    // A thread that wakes from a pause on a busy machine can take long to reach its inputs.
    [Theory]
    [InlineData(null, true)]
    [InlineData(10_900, true)]
    [InlineData(10_010, false)]
    public void A_read_after_a_pause_is_new_only_if_its_input_was_seen_to_be_silent(int? polledAt, bool isOld)
    {
        var clock = new VirtualClock();
        var arrivals = new ArrivalEstimator(clock);
        var pause = new Pause(At(1000), At(10_000)) { PolledAt = polledAt is { } ms ? At(ms) : long.MaxValue };

        var arrival = arrivals.ArrivalOf(At(11_000), At(500), isFull: false, hasPeers: false, pause);

        Assert.Equal(At(isOld ? 1000 : 11_000), arrival);

        long At(int milliseconds) => clock.After(Ms(milliseconds));
    }
}
