using System.Globalization;
using Capsule.Actors.Monitoring;

namespace Capsule.Actors.Tests.Monitoring;

public sealed class LossCounterTests
{
    [Theory]
    [InlineData(8, "5 6 7", 0, 0)]
    [InlineData(8, "1 2 5 6 9", 4, 0)]
    [InlineData(8, "1 3 5 7", 3, 0)]
    [InlineData(8, "1 2 2 3 5 5 6", 1, 0)]
    [InlineData(8, "1 2 4 3 5", 0, 0)]
    [InlineData(8, "9 10 200 201", 189, 0)]
    [InlineData(8, "254 255 0 1", 0, 0)]
    [InlineData(8, "252 253 1 2", 3, 0)]
    [InlineData(8, "229 230 20 21", 45, 0)]
    [InlineData(2, "0 1 2 3 1 2", 1, 0)]
    [InlineData(18, "262141 262142 2 3", 3, 0)]
    [InlineData(64, "18446744073709551614 18446744073709551615 1 2", 1, 0)]
    [InlineData(16, "1 2 5000 9000 9001", 8996, 0)]
    [InlineData(8, "199 200 0 1", 0, 1)]
    [InlineData(16, "0 1 2 3 0 1 2", 0, 1)]
    [InlineData(16, "39999 40000 7 8 10", 1, 1)]
    [InlineData(32, "1 2 3000000000 3000000001", 0, 1)]
    [InlineData(16, "1 2 9999 4 5", 0, 0)]
    [InlineData(16, "1 2 9999 3 4", 0, 0)]
    [InlineData(16, "1 2 40 4 5", 0, 0)]
    [InlineData(16, "100 101 0 103 104", 0, 0)]
    [InlineData(16, "1 2 9999 6 7", 2, 0)]
    [InlineData(16, "1 2 9999 30000 5 6", 0, 0)]
    [InlineData(16, "100 101 102 105 1 2 3", 2, 1)]
    [InlineData(16, "1 2 50000", 0, 0)]
    [InlineData(16, "50000 2 3", 0, 0)]
    [InlineData(16, "1 50000 3 4", 0, 0)]
    public void Tells_loss_from_restart_and_from_a_wild_value(int bits, string values, long lost, long restarts)
    {
        var counter = new LossCounter(bits);
        foreach (var value in values.Split(' ')) counter.Note(ulong.Parse(value, CultureInfo.InvariantCulture), 0);

        Assert.Equal((lost, restarts), (counter.Lost + counter.Unconfirmed, counter.Restarts));
    }

    [Theory]
    [InlineData(206, 205, 0)]
    [InlineData(20, 0, 1)]
    public void A_silence_as_long_as_the_counting_makes_a_fall_a_wrap_around(int silence, long lost, long restarts)
    {
        var counter = new LossCounter(8);
        for (var value = 90u; value <= 100; value++) counter.Note(value, value);
        counter.Note(50, 100 + silence);
        counter.Note(51, 101 + silence);

        Assert.Equal((lost, restarts), (counter.Lost, counter.Restarts));
    }

    [Fact]
    public void A_long_log_with_all_three_is_counted_exactly()
    {
        var (random, counter) = (new Random(3), new LossCounter(16));
        var (value, lost, restarts) = (0UL, 0, 0);
        for (var i = 1; i <= 500_000; i++, value++)
        {
            var gap = i % 10 == 0 ? random.Next(4) : 0;
            (value, lost) = (value + (ulong)gap, lost + gap);
            if (i % 100_000 == 77_777) (value, restarts) = (0, restarts + 1);
            counter.Note(i % 1000 == 5 ? (ulong)random.Next() : value, 0);
        }

        Assert.Equal((lost, restarts), (counter.Lost + counter.Unconfirmed, counter.Restarts));
    }
}
