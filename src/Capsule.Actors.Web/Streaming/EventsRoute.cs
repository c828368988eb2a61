using System.Buffers;
using System.IO.Pipelines;
using Capsule.Actors.Json;
using Capsule.Actors.Web.Serving;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core.Features;

namespace Capsule.Actors.Web.Streaming;

/// <summary><c>GET /api/events</c>: one subscriber's queue as server-sent events.</summary>
internal sealed class EventsRoute(IStationContext context, Station station, Broadcaster broadcaster)
{
    // The first event after a lull goes at once. In a flood, a client gets one write for many.
    private static readonly TimeSpan RestBetweenWrites = TimeSpan.FromMilliseconds(10);

    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(15);

    // Long enough to sit in a debugger, and short enough that a laptop that has left gives up its place.
    private static readonly TimeSpan FrozenFor = TimeSpan.FromMinutes(5);

    public async Task AnswerAsync(HttpContext http, Access access)
    {
        var filter = EventFilter.Parse(http.Request.Query, context.Plan, station.Stats.Ports.Keys);
        var subscriber = broadcaster.TryJoin(filter, access == Access.Watch)
            ?? throw new Refusal(
                StatusCodes.Status503ServiceUnavailable,
                "no more event streams can be open; close one, or raise web.max-clients");
        try
        {
            http.Response.ContentType = "text/event-stream";
            http.Features.Get<IHttpMinResponseDataRateFeature>()?.MinDataRate = null;
            await http.Response.BodyWriter.FlushAsync(http.RequestAborted).ConfigureAwait(false);
            if (!HttpMethods.IsHead(http.Request.Method))
            {
                await StreamAsync(subscriber, http).ConfigureAwait(false);
            }
        }
        finally
        {
            broadcaster.Leave(subscriber);
        }
    }

    private async Task StreamAsync(Subscriber subscriber, HttpContext http)
    {
        var body = http.Response.BodyWriter;
        using var heartbeat = new Timer(_ => subscriber.Wake(), state: null, Heartbeat, Heartbeat);
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(http.RequestAborted);
        while (await subscriber.Queue.WaitToReadAsync(http.RequestAborted).ConfigureAwait(false))
        {
            WriteWaiting(body, subscriber);
            patience.CancelAfter(FrozenFor);
            await body.FlushAsync(patience.Token).ConfigureAwait(false);
            await Task.Delay(RestBetweenWrites, http.RequestAborted).ConfigureAwait(false);
        }
    }

    // Only what waits now, or a flood would grow the response's buffer without limit.
    private void WriteWaiting(PipeWriter body, Subscriber subscriber)
    {
        for (var left = subscriber.Queue.Count; left > 0 && subscriber.Queue.TryRead(out var item); left--)
        {
            WriteMissed(body, item.MissedBefore);
            if (item.Json.Length > 0)
            {
                WriteData(body, item.Json);
            }
            else
            {
                body.Write(":\n\n"u8);
            }
        }

        WriteMissed(body, subscriber.Queue.Size == 0 ? subscriber.TakeMissed() : 0);
    }

    private void WriteMissed(PipeWriter body, long count)
    {
        if (count > 0)
        {
            WriteData(body, Missed(count, context.Time.GetUtcNow()));
        }
    }

    private static void WriteData(PipeWriter body, ReadOnlySpan<byte> json)
    {
        ReadOnlySpan<byte> start = "data: "u8, end = "\n\n"u8;
        var length = start.Length + json.Length + end.Length;
        var line = body.GetSpan(length);
        start.CopyTo(line);
        json.CopyTo(line[start.Length..]);
        end.CopyTo(line[(length - end.Length)..]);
        body.Advance(length);
    }

    private static byte[] Missed(long count, DateTimeOffset time) => Replies.Serialize(json =>
    {
        json.WriteStartObject();
        json.WriteString("type"u8, "missed");
        EventJson.WriteTime(json, "time"u8, time);
        json.WriteNumber("count"u8, count);
        json.WriteEndObject();
    });
}
