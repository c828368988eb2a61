using System.Threading.Channels;
using Capsule.Actors.Queues;
using Capsule.Actors.Subscriptions;

namespace Capsule.Actors;

/// <summary>A bounded queue of events, filled from the moment that it is made until it is disposed.</summary>
public sealed class EventSubscription : IDisposable
{
    private readonly Consumers _consumers;
    private readonly QueueInbox _inbox;

    internal EventSubscription(SubscriptionOptions options, Consumers consumers, DropCounters drops, bool isOffline)
    {
        _consumers = consumers;
        _inbox = new QueueInbox(options, drops.For(options.Name ?? "subscriptions"), isOffline);
        consumers.Add(_inbox);
    }

    /// <summary>The events, in order. It completes when the station stops or this is disposed.</summary>
    public ChannelReader<StationEvent> Events => _inbox.Queue;

    /// <summary>How many events did not fit.</summary>
    public long Dropped => _inbox.Queue.Dropped;

    /// <summary>Ends the subscription. Events that wait can still be read.</summary>
    public void Dispose() => _consumers.Remove(_inbox);

    private sealed class QueueInbox : EventInbox, IConsumer
    {
        private volatile bool _isComplete;

        public QueueInbox(SubscriptionOptions options, DropCounter drops, bool isOffline)
            : base(options, drops, isOffline) => Queue = new(QueueCapacity);

        public BoundedQueue<StationEvent> Queue { get; }

        public override int Backlog => Queue.Count;

        // Nothing tells when the reader has dealt with what it took.
        public Task DrainAsync() => Task.CompletedTask;

        public void Complete()
        {
            _isComplete = true;
            Queue.Complete();
        }

        // After the end, nobody is left to miss an event.
        protected override bool TryDeliver(StationEvent happened) =>
            Queue.TryAdd(happened, happened.Priority) || _isComplete;
    }
}
