using System.Buffers;
using System.Collections.Immutable;
using System.Text.Json;
using Capsule.Actors.Events;
using Capsule.Actors.Json;
using Capsule.Actors.Queues;

namespace Capsule.Actors.Web.Streaming;

/// <summary>One open event stream. Its queue holds JSON, and is bounded in bytes.</summary>
internal sealed class Subscriber(EventFilter filter)
{
    public const int Capacity = 2 << 20;

    public EventFilter Filter => filter;

    public GapQueue<byte[]> Queue { get; } = new(Capacity);
}

/// <summary>
/// Takes events off the station's thread, turns each into JSON once, and hands it to every stream that wants it.
/// It is none of the station's consumers, for whom a replay would wait.
/// </summary>
internal sealed class Broadcaster(Station station, int maxClients) : IEventSink
{
    private const int Capacity = 1 << 16;

    // The first event after a lull goes at once. In a flood, each client gets one write for many.
    private static readonly TimeSpan RestBetweenBatches = TimeSpan.FromMilliseconds(10);

    private readonly GapQueue<StationEvent> _heard = new(Capacity);
    private readonly DropCounter _drops = station.Drops.For("web");
    private readonly ArrayBufferWriter<byte> _buffer = new();
    private readonly Lock _gate = new();
    private ImmutableArray<Subscriber> _subscribers = [];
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
        if (!_subscribers.IsEmpty)
        {
            _heard.TryAdd(happened, weight: 1, happened.Priority);
            _heard.Wake();
        }
    }

    /// <summary>
    /// Runs until the station stops, and then ends each stream with its last events and the counters.
    /// </summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        using var json = new Utf8JsonWriter(_buffer, EventJson.Options);
        using var ending = stopping.Register(_heard.Complete);
        await foreach (var batch in _heard.ReadAllAsync(CancellationToken.None).ConfigureAwait(false))
        {
            batch.ForEach(entry => Deal(json, entry.MissedBefore, entry.Item));
            foreach (var subscriber in _subscribers)
            {
                subscriber.Queue.Wake();
            }

            await Task.Delay(RestBetweenBatches, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        lock (_gate)
        {
            _ended = true;
        }

        var stats = Serialize(json, StatsJson.Write, station.Stats);
        foreach (var subscriber in _subscribers)
        {
            _ = subscriber.Filter.WantsStats && subscriber.Queue.TryAdd(stats, stats.Length, QueuePriority.High);
            subscriber.Queue.Complete();
        }
    }

    private void Deal(Utf8JsonWriter json, long missedBefore, StationEvent? happened)
    {
        byte[]? text = null;
        foreach (var subscriber in _subscribers)
        {
            if (missedBefore > 0)
            {
                subscriber.Queue.Miss(missedBefore);
                _drops.Add(missedBefore);
            }

            if (happened is not null && subscriber.Filter.Wants(happened))
            {
                text ??= Serialize(json, EventJson.Write, happened);
                if (!subscriber.Queue.TryAdd(text, text.Length, happened.Priority))
                {
                    _drops.Add();
                }
            }
        }
    }

    private byte[] Serialize<T>(Utf8JsonWriter json, Action<Utf8JsonWriter, T> write, T value)
    {
        _buffer.ResetWrittenCount();
        json.Reset();
        write(json, value);
        json.Flush();
        return _buffer.WrittenSpan.ToArray();
    }
}
