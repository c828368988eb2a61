using System.Collections.Immutable;
using Capsule.Actors.Events;

namespace Capsule.Actors.Handlers;

/// <summary>A handler or subscription: something that takes events off the station's thread.</summary>
internal interface IConsumer : IEventSink
{
    int Capacity { get; }

    int Backlog { get; }

    /// <summary>Completes when the consumer has done all that it can do for now.</summary>
    Task DrainAsync();

    /// <summary>No more events will come.</summary>
    void Complete();
}

/// <summary>A station's consumers, for those who must wait for them: a replay, a virtual clock, a clean stop.</summary>
internal sealed class Consumers(EventHub events)
{
    private static readonly TimeSpan LookAgainAfter = TimeSpan.FromMilliseconds(1);

    private ImmutableArray<IConsumer> _all = [];
    private volatile bool _completed;
    private long _supervisionSteps;

    /// <summary>A restart crosses threads and may raise no event, so settling counts its steps.</summary>
    public long SupervisionSteps => Volatile.Read(ref _supervisionSteps);

    /// <summary>Whether input that can wait should, because someone's queue is half full.</summary>
    public bool AreBehind => _all.Any(static consumer => consumer.Backlog > consumer.Capacity / 2);

    public void NoteSupervision() => Interlocked.Increment(ref _supervisionSteps);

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
            await Task.Delay(LookAgainAfter, cancellationToken).ConfigureAwait(false);
        }
    }

    public Task DrainAsync() => Task.WhenAll(_all.Select(consumer => consumer.DrainAsync()));

    /// <summary>Unlike <see cref="DrainAsync"/>, waits for handlers that are awaiting something.</summary>
    public async Task FinishAsync(CancellationToken cancellationToken)
    {
        while (_all.OfType<Handler>().Any(handler => !handler.IsFinished))
        {
            await Task.Delay(LookAgainAfter, cancellationToken).ConfigureAwait(false);
        }

        await Task.WhenAll(_all.OfType<Handler>().Select(handler => handler.IdleAsync()))
            .WaitAsync(cancellationToken).ConfigureAwait(false);
    }

    public void Complete()
    {
        _completed = true;
        _all.ToList().ForEach(Remove);
    }
}
