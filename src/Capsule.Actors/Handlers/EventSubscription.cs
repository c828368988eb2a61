using System.Threading.Channels;
using Capsule.Actors.Handlers;
using Capsule.Actors.Stations;

namespace Capsule.Actors;

/// <summary>A bounded queue of events, filled from the moment that it is made until it is disposed.</summary>
public sealed class EventSubscription : IDisposable
{
    private readonly StationCore _station;
    private readonly ChannelInbox _inbox;

    internal EventSubscription(StationCore station, SubscriptionOptions options)
    {
        _station = station;
        _inbox = new ChannelInbox(options, station);
        station.Consumers.Add(_inbox);
    }

    /// <summary>The events, in order. It completes when the station stops or this is disposed.</summary>
    public ChannelReader<StationEvent> Events => _inbox.Channel.Reader;

    /// <summary>How many events did not fit.</summary>
    public long Dropped => _inbox.Dropped.Count;

    /// <summary>Ends the subscription. Events that wait can still be read.</summary>
    public void Dispose() => _station.Consumers.Remove(_inbox);

    private sealed class ChannelInbox(SubscriptionOptions options, StationCore station)
        : Inbox(options, station.Drops.For(options.Name ?? "subscriptions"), station.Plan.Lossless), IConsumer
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
