using Capsule.Actors.History;

namespace Capsule.Actors.Tests.History;

public sealed class RingTests
{
    [Fact]
    public void Items_keep_their_numbers_while_it_wraps_and_grows()
    {
        var (ring, random) = (new Ring<long>(), new Random(1));
        for (var step = 0; step < 500; step++)
        {
            ring.Add([.. Numbers(ring.End, ring.End + random.Next(10)).Select(number => number + 1)]);
            ring.RemoveOldest(random.Next(Math.Min(8, ring.Count + 1)));

            Assert.All(Numbers(ring.Start, ring.End), number => Assert.Equal(number + 1, ring[number]));
            Assert.Equal(Numbers(ring.Start + 1, ring.End + 1), ring.Read(ring.Start, ring.Count).ToArray());
        }

        Assert.True(ring.Start > 1000 && ring.Count > 256);
    }

    [Fact]
    public void Nothing_is_left_of_what_was_removed_after_it_grew()
    {
        var ring = new Ring<long>();
        ring.Add([.. Numbers(1, 11)]);
        ring.RemoveOldest(5);
        ring.Add([.. Numbers(11, 101)]);
        ring.RemoveOldest(95);

        Assert.All(Numbers(0, 256), number => Assert.Equal(0, ring[number]));
    }

    private static IEnumerable<long> Numbers(long from, long to) =>
        Enumerable.Range(0, (int)(to - from)).Select(offset => from + offset);
}
