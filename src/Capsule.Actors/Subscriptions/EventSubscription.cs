using System.Threading.Channels;
using Capsule.Actors.Queues;
using Capsule.Actors.Subscriptions;

namespace Capsule.Actors;

/// <summary>A bounded queue of events, filled from the moment that it is made until it is disposed.</summary>
public sealed class EventSubscription : IDisposable
{
    private readonly Consumers _consumers;
    private readonly ChannelInbox _inbox;

    internal EventSubscription(SubscriptionOptions options, Consumers consumers, DropCounters drops, bool isOffline)
    {
        _consumers = consumers;
        _inbox = new ChannelInbox(options, drops.For(options.Name ?? "subscriptions"), isOffline);
        consumers.Add(_inbox);
    }

    /// <summary>The events, in order. It completes when the station stops or this is disposed.</summary>
    public ChannelReader<StationEvent> Events => _inbox.Channel.Reader;

    /// <summary>How many events did not fit.</summary>
    public long Dropped => _inbox.Dropped.Count;

    /// <summary>Ends the subscription. Events that wait can still be read.</summary>
    public void Dispose() => _consumers.Remove(_inbox);

    private sealed class ChannelInbox(SubscriptionOptions options, DropCounter drops, bool isOffline)
        : EventInbox(options, drops, isOffline), IConsumer
    {
        // The inbox is what bounds it.
        public Channel<StationEvent> Channel { get; } =
            System.Threading.Channels.Channel.CreateUnbounded<StationEvent>();

        public DropCounter Dropped { get; } = new();

        public override int Backlog => Channel.Reader.Count;

        // Nothing tells when the reader has dealt with what it took.
        public Task DrainAsync() => Task.CompletedTask;

        public void Complete() => Channel.Writer.TryComplete();

        // A write fails only after the end, when nobody is left to miss the event.
        protected override bool TryDeliver(StationEvent happened)
        {
            Channel.Writer.TryWrite(happened);
            return true;
        }

        protected override void Drop()
        {
            base.Drop();
            Dropped.Add();
        }
    }
}
