using Capsule.Actors.History;

namespace Capsule.Actors.Tests.History;

public sealed class QueryThreadTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    [Fact]
    public async Task Queries_share_one_thread_outside_the_pool_and_a_fault_ends_only_its_own()
    {
        var queries = new QueryThread(endsAfter: 2 * Patience);

        var first = await queries.Run(() => (Thread.CurrentThread, Thread.CurrentThread.IsThreadPoolThread));
        await Assert.ThrowsAsync<IOException>(() => queries.Run<int>(() => throw new IOException()));

        Assert.False(first.IsThreadPoolThread);
        Assert.Same(first.CurrentThread, await queries.Run(() => Thread.CurrentThread).WaitAsync(Patience));
    }

    [Fact]
    public async Task An_idle_thread_ends_and_no_query_is_lost_as_it_does()
    {
        var queries = new QueryThread(endsAfter: TimeSpan.Zero);

        for (var i = 0; i < 200; i++)
        {
            Assert.Equal(i, await queries.Run(() => i).WaitAsync(Patience));
        }

        Assert.True((await queries.Run(() => Thread.CurrentThread)).Join(Patience));
    }
}
