using System.Buffers;
using System.IO.Pipelines;
using System.Text.Json;
using Capsule.Actors.Json;
using Capsule.Actors.Web.Serving;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core.Features;

namespace Capsule.Actors.Web.Streaming;

/// <summary><c>GET /api/events</c>: one subscriber's queue as server-sent events.</summary>
internal static class EventsRoute
{
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(15);

    // Long enough to sit in a debugger, and short enough that a laptop that has left gives up its place.
    private static readonly TimeSpan FrozenFor = TimeSpan.FromMinutes(5);

    public static async Task AnswerAsync(Station station, Broadcaster broadcaster, HttpContext http, Access access)
    {
        var subscriber = broadcaster.TryJoin(EventFilter.Parse(http.Request.Query, station), access == Access.Watch)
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
                await StreamAsync(subscriber.Queue, http, station.Time).ConfigureAwait(false);
            }
        }
        finally
        {
            broadcaster.Leave(subscriber);
        }
    }

    private static async Task StreamAsync(GapQueue<byte[]> queue, HttpContext http, TimeProvider clock)
    {
        var body = http.Response.BodyWriter;
        using var heartbeat = new Timer(_ => queue.Nudge(), state: null, Heartbeat, Heartbeat);
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(http.RequestAborted);
        await foreach (var batch in queue.ReadAllAsync(http.RequestAborted).ConfigureAwait(false))
        {
            Write(body, batch, clock);
            patience.CancelAfter(FrozenFor);
            await body.FlushAsync(patience.Token).ConfigureAwait(false);
        }
    }

    private static void Write(PipeWriter body, List<(long MissedBefore, byte[]? Item)> batch, TimeProvider clock)
    {
        if (batch.Count == 0)
        {
            body.Write(":\n\n"u8);
        }

        foreach (var (missed, json) in batch)
        {
            if (missed > 0)
            {
                WriteData(body, Missed(missed, clock));
            }

            if (json is not null)
            {
                WriteData(body, json);
            }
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

    private static ReadOnlySpan<byte> Missed(long count, TimeProvider clock)
    {
        var text = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(text, EventJson.Options))
        {
            json.WriteStartObject();
            json.WriteString("type"u8, "missed");
            EventJson.WriteTime(json, "time"u8, clock.GetUtcNow());
            json.WriteNumber("count"u8, count);
            json.WriteEndObject();
        }

        return text.WrittenSpan;
    }
}
