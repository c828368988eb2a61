using System.Buffers;
using System.Collections.Immutable;
using System.Text.Json;
using Capsule.Actors.Json;
using Capsule.Actors.Queues;
using Capsule.Actors.Web.Serving;

namespace Capsule.Actors.Web.Streaming;

/// <summary>
/// On the feature's thread, turns each event into JSON once, and hands it to every stream that wants it. It never waits
/// for a client, so neither does a replay.
/// </summary>
#pragma warning disable CA1001 // The writer holds only the buffer.
internal sealed class Broadcaster(int maxClients, Action<long> countDrops)
#pragma warning restore CA1001
{
    private readonly ArrayBufferWriter<byte> _buffer = new();
    private readonly Lock _gate = new();
    private ImmutableArray<Subscriber> _subscribers = [];
    private Utf8JsonWriter? _json;
    private bool _ended;

    /// <summary>
    /// Null when the station is full or stopping. Spectators leave a quarter of the places to operators.
    /// </summary>
    public Subscriber? TryJoin(EventFilter filter, bool isSpectator)
    {
        lock (_gate)
        {
            if (_ended || _subscribers.Length >= maxClients - (isSpectator ? maxClients / 4 : 0))
            {
                return null;
            }

            _subscribers = _subscribers.Add(new Subscriber(filter));
            return _subscribers[^1];
        }
    }

    public void Leave(Subscriber subscriber)
    {
        lock (_gate)
        {
            _subscribers = _subscribers.Remove(subscriber);
        }
    }

    public void OnEvent(StationEvent happened)
    {
        byte[]? text = null;
        foreach (var subscriber in _subscribers)
        {
            if (subscriber.Filter.Wants(happened)
                && !subscriber.TryAdd(text ??= Serialize(happened), happened.Priority))
            {
                countDrops(1);
            }
        }
    }

    /// <summary>The station has counted these already.</summary>
    public void OnEventsDropped(long count)
    {
        foreach (var subscriber in _subscribers)
        {
            subscriber.Miss(count);
        }
    }

    /// <summary>Ends each stream with the counters.</summary>
    public void Complete(StationStats stats)
    {
        lock (_gate)
        {
            _ended = true;
        }

        foreach (var subscriber in _subscribers)
        {
            _ = subscriber.Filter.WantsStats
                && subscriber.TryAdd(Replies.Serialize(json => EventJson.WriteStats(json, stats)), QueuePriority.High);
            subscriber.Queue.Complete();
        }
    }

    private byte[] Serialize(StationEvent happened)
    {
        _buffer.ResetWrittenCount();
        (_json ??= new Utf8JsonWriter(_buffer, EventJson.Options)).Reset();
        EventJson.Write(_json, happened);
        _json.Flush();
        return _buffer.WrittenSpan.ToArray();
    }
}
