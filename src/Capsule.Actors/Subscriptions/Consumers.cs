using System.Collections.Immutable;
using Capsule.Actors.Events;
using Capsule.Actors.Loop;

namespace Capsule.Actors.Subscriptions;

/// <summary>A handler or subscription: something that takes events off the station's thread.</summary>
internal interface IConsumer : IEventSink
{
    int Capacity { get; }

    int Backlog { get; }

    /// <summary>Completes when the consumer has done all that it can do for now.</summary>
    Task DrainAsync();

    /// <summary>Completes when nothing is left that a station should wait for before it stops.</summary>
    Task FinishAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>No more events will come.</summary>
    void Complete();
}

/// <summary>A station's consumers, for those who must wait for them: a replay, a virtual clock, a clean stop.</summary>
internal sealed class Consumers(EventHub events, StationLoop loop)
{
    public static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(1);

    private ImmutableArray<IConsumer> _all = [];
    private volatile bool _completed;
    private long _supervisionSteps;

    /// <summary>Whether input that can wait should, because someone's queue is half full.</summary>
    public bool AreBehind => _all.Any(static consumer => consumer.Backlog > consumer.Capacity / 2);

    /// <summary>Hears of every failure, reported or not: "handler" or "feature", its name, and the cause.</summary>
    public Action<string, string, Exception>? OnFailure { get; set; }

    /// <summary>A restart crosses threads and may raise no event, so settling counts its steps.</summary>
    public void NoteSupervision() => Interlocked.Increment(ref _supervisionSteps);

    public bool Has<T>() => _all.Any(consumer => consumer is T);

    public void Add(IConsumer consumer)
    {
        ImmutableInterlocked.Update(ref _all, all => all.Add(consumer));
        events.Add(consumer);
        if (_completed)
        {
            Remove(consumer);
        }
    }

    public void Remove(IConsumer consumer)
    {
        events.Remove(consumer);
        ImmutableInterlocked.Update(ref _all, all => all.Remove(consumer));
        consumer.Complete();
    }

    // Queues give no sign as they empty. This runs only while input from a file is ahead of a consumer.
    public async Task CatchUpAsync(CancellationToken cancellationToken)
    {
        while (AreBehind)
        {
            await Task.Delay(PollInterval, cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>
    /// Completes when the station and its handlers have done all that follows from what has happened so far.
    /// </summary>
    public async Task SettleAsync()
    {
        await IdleAsync().ConfigureAwait(false);
        for (var drained = -1L; drained != Progress();)
        {
            drained = Progress();
            await Task.WhenAll(_all.Select(consumer => consumer.DrainAsync())).ConfigureAwait(false);
            await IdleAsync().ConfigureAwait(false);
        }

        Task IdleAsync() => loop.Lockstep?.SettleAsync() ?? loop.IdleAsync();

        long Progress() => events.Published + Volatile.Read(ref _supervisionSteps);
    }

    /// <summary>Unlike <see cref="SettleAsync"/>, waits for handlers that are awaiting something.</summary>
    public async Task FinishAsync(CancellationToken cancellationToken)
    {
        // One handler's last event may raise more for another.
        for (var finished = -1L; finished != events.Published;)
        {
            finished = events.Published;
            await Task.WhenAll(_all.Select(consumer => consumer.FinishAsync(cancellationToken))).ConfigureAwait(false);
        }
    }

    public void Complete()
    {
        _completed = true;
        _all.ToList().ForEach(Remove);
    }
}
