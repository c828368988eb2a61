using Capsule.Actors.Queues;

namespace Capsule.Actors.Tests.Subscriptions;

public sealed class BoundedQueueTests
{
    [Fact]
    public async Task No_flood_pushes_out_a_higher_priority_and_the_order_is_kept()
    {
        var queue = new BoundedQueue<string>(capacity: 2);

        foreach (var priority in Enum.GetValues<QueuePriority>())
        {
            Assert.Equal(2, Enumerable.Range(1, 10).Count(number => queue.TryAdd($"{priority}{number}", priority)));
        }

        queue.Complete();
        Assert.Equal(24, queue.Dropped);
        Assert.Equal(
            ["Low1", "Low2", "Normal1", "Normal2", "High1", "High2"], await queue.ReadAllAsync().ToListAsync());
        Assert.Equal(0, queue.Size);
    }

    [Fact]
    public void Reading_makes_room_by_the_size_of_what_was_read()
    {
        var queue = new BoundedQueue<byte[]>(capacity: 10, bytes => bytes.Length);

        Assert.True(queue.TryAdd(new byte[6]) && queue.TryAdd(new byte[6]));
        Assert.False(queue.TryAdd(new byte[1]));
        Assert.True(queue.TryRead(out _) && queue.TryAdd(new byte[1]));
        Assert.Equal((7, 2, 1), (queue.Size, queue.Count, queue.Dropped));
    }

    [Fact]
    public void Items_that_are_peeked_at_before_they_are_read_allocate_nothing()
    {
        var queue = new BoundedQueue<int>(capacity: 10);
        Pass(100);

        var before = Allocated.OnThisThread;
        Pass(10_000);

        Assert.InRange(Allocated.OnThisThread - before, 0, 999);

        void Pass(int count)
        {
            for (var i = 0; i < count; i++)
            {
                Assert.True(queue.TryAdd(i) && queue.TryPeek(out var first) && first == i && queue.TryRead(out _));
            }
        }
    }
}
