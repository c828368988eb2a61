using Capsule.Actors.Requests;
using Capsule.Actors.Web.Page;
using Capsule.Actors.Web.Serving;
using Microsoft.AspNetCore.Http;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Capsule.Actors.Web.Api;

/// <summary><c>POST /api/send</c>.</summary>
internal sealed class SendRoute(Station station)
{
    private const int KeysKept = 1024, MaxKeyLength = 128;

    // A request that the station turns down does so within a turn of its thread.
    private static readonly TimeSpan RefusedWithin = TimeSpan.FromMilliseconds(100);

    private readonly OrderedDictionary<string, (byte[] Digest, Task<StationEvent> Outcome)> _byKey = [];

    public async Task AnswerAsync(HttpContext http, ConsoleRoutes console)
    {
        var body = await ReadAsync(http.Request).ConfigureAwait(false);
        console.RefuseIfLate(http.Request);
        var request = JsonRequest.Parse(body);
        var source = new RequestSource($"http {http.Connection.RemoteIpAddress}", ArrivalTime.Of(http, station));
        var outcome = SubmitOnce(request, source, body, http.Request.Headers["Idempotency-Key"]);
        var wishes = http.Request.Headers.GetCommaSeparatedValues("Prefer");
        if (wishes.Contains("respond-async", StringComparer.OrdinalIgnoreCase)
            && await Task.WhenAny(outcome, Task.Delay(RefusedWithin)).ConfigureAwait(false) != outcome)
        {
            http.Response.StatusCode = Status202Accepted;
            return;
        }

        var last = await outcome.WaitAsync(http.RequestAborted).ConfigureAwait(false);
        await http.Response.WriteEventAsync(StatusOf(request, last), last).ConfigureAwait(false);
    }

    // Never 5xx or 429, on which clients and proxies try again by themselves.
    private static int StatusOf(JsonRequest request, StationEvent last) => (request, last) switch
    {
        (JsonRequest.Unreadable, _) or (JsonRequest.Send, ErrorReported) => Status400BadRequest,
        (JsonRequest.Cancel, CommandProgressed) or (_, RequestDone) => Status200OK,
        (_, CommandProgressed { Succeeded: true } or SendFinished { State: SendState.Sent }) => Status200OK,
        _ => Status409Conflict,
    };

    private static async Task<byte[]> ReadAsync(HttpRequest request)
    {
        try
        {
            using var body = new MemoryStream();
            await request.Body.CopyToAsync(body).ConfigureAwait(false);
            return body.ToArray();
        }
        catch (BadHttpRequestException error) when (error.StatusCode == Status413PayloadTooLarge)
        {
            throw new Refusal(error.StatusCode, $"a request has at most {JsonRequest.MaxLength} bytes");
        }
    }

    // A browser posts again, unasked, when a connection drops before the answer. That must not toggle a valve twice.
    private Task<StationEvent> SubmitOnce(JsonRequest request, RequestSource source, byte[] body, string? key)
    {
        if (key is null)
        {
            return request.SubmitAsync(station, source);
        }

        var digest = key.Length is > 0 and <= MaxKeyLength
            ? System.Security.Cryptography.SHA256.HashData(body)
            : throw new Refusal(Status400BadRequest, $"an Idempotency-Key has 1 to {MaxKeyLength} characters");
        lock (_byKey)
        {
            if (!_byKey.TryGetValue(key, out var first))
            {
                _byKey.Add(key, first = (digest, request.SubmitAsync(station, source)));
            }

            if (_byKey.Count > KeysKept)
            {
                _byKey.RemoveAt(0);
            }

            return first.Digest.SequenceEqual(digest)
                ? first.Outcome
                : throw new Refusal(
                    Status400BadRequest, "this Idempotency-Key came with another request; make a new one for each");
        }
    }
}
