using System.Text;
using Akka.Event;
using Capsule.Actors.Json;
using Capsule.Actors.Queues;
using Capsule.Actors.Transports.Sockets;

namespace Capsule.Actors.Mqtt;

/// <summary>Queues each event as a message, and keeps a connection to the broker that empties the queue.</summary>
internal sealed class MqttPart(MqttOptions options, HostAndPort broker) : IStationPart, IStationHandler
{
    private static readonly TimeSpan FirstRetry = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromSeconds(2);

    // Within the time that a station gives its parts to stop.
    private static readonly TimeSpan LastMessagesWithin = TimeSpan.FromMilliseconds(300);

    private readonly BoundedQueue<Message> _queue = new(options.Buffer, message => message.Json.Length);
    private IStationContext _context = null!;
    private string? _outage;

    public IReadOnlyList<string> Warnings => options is { Password: not null, Tls: false } && !broker.IsLoopback
        ? [$"mqtt: the password goes to {broker} unencrypted; set tls = on"]
        : [];

    /// <summary>Whether a character may stand in one level of a topic.</summary>
    public static bool FitsTopic(char letter) =>
        letter is not ('/' or '+' or '#' or >= '\uFDD0') && !char.IsControl(letter) && !char.IsSurrogate(letter);

    public Task StartAsync(IStationContext context, CancellationToken cancellationToken)
    {
        _context = context;
        return Task.CompletedTask;
    }

    public void Handle(StationEvent e)
    {
        var topic = e is PacketReceived { Name: { } name }
            ? $"{options.Topic}/packet/{LevelFor(name)}"
            : $"{options.Topic}/{LevelFor(EventJson.TypeOf(e))}";
        var json = Encoding.UTF8.GetBytes(EventJson.ToText(e));
        if (!_queue.TryAdd(new(topic, json, e.Timestamp, IsTelemetry: e.Priority == QueuePriority.Low), e.Priority))
        {
            _context.CountDrops();
        }
    }

    public async Task RunAsync(CancellationToken stopping)
    {
        using var givingUp = new CancellationTokenSource();
        using var onStop = stopping.Register(() =>
        {
            _queue.Complete();
            givingUp.CancelAfter(LastMessagesWithin);
        });
        for (var wait = FirstRetry; !stopping.IsCancellationRequested;)
        {
            using var connection = new BrokerConnection(options, broker);
            try
            {
                await connection.OpenAsync(givingUp.Token).ConfigureAwait(false);
                NoteConnected();
                wait = FirstRetry;
                await PublishAllAsync(connection, givingUp.Token).ConfigureAwait(false);
                await connection.CloseAsync(givingUp.Token).ConfigureAwait(false);
            }
            catch (Exception error)
            {
                if (!stopping.IsCancellationRequested)
                {
                    NoteOutage(connection.Explain(error));
                }

                await Task.Delay(wait, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                wait = wait * 2 < LongestRetry ? wait * 2 : LongestRetry;
            }
        }
    }

    public Task StopAsync()
    {
        _context?.CountDrops(_queue.Count);
        return Task.CompletedTask;
    }

    private static string LevelFor(string name) =>
        name.All(FitsTopic) ? name : string.Concat(name.Select(letter => FitsTopic(letter) ? letter : '_'));

    // A message leaves the queue only when it has gone, so one that a broken connection cut short is sent again.
    private async Task PublishAllAsync(BrokerConnection connection, CancellationToken cancellationToken)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, connection.Lost);
        while (await _queue.WaitToReadAsync(ending.Token).ConfigureAwait(false) && _queue.TryPeek(out var message))
        {
            // A dashboard would show old telemetry as new.
            if (message.IsTelemetry && _context.Time.GetElapsedTime(message.Timestamp) > options.MaxAge)
            {
                _context.CountDrops();
            }
            else
            {
                await connection.PublishAsync(message.Topic, message.Json, !message.IsTelemetry, ending.Token)
                    .ConfigureAwait(false);
            }

            _queue.TryRead(out _);
        }
    }

    private void NoteConnected()
    {
        if (_outage is not null)
        {
            _outage = null;
            _context.Log.Warning("MQTT is connected to {0} again.", broker);
        }
    }

    private void NoteOutage(string reason)
    {
        if (reason != _outage)
        {
            _outage = reason;
            _context.Publish(new ErrorReported($"nothing is published to MQTT: {reason}. The station keeps trying"));
        }
    }

    private sealed record Message(string Topic, byte[] Json, long Timestamp, bool IsTelemetry);
}
