using Akka.Event;
using Capsule.Actors.Settings;
using Capsule.Actors.Web.Api;
using Capsule.Actors.Web.Page;
using Capsule.Actors.Web.Streaming;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Http;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Capsule.Actors.Web.Serving;

/// <summary>Every route, with the access that it needs.</summary>
internal sealed class Router(Station station, Gate gate, RecentEvents recent, Broadcaster broadcaster)
{
    private const string Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        + "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        + "require-trusted-types-for 'script'; trusted-types 'none'";

    private static readonly TimeSpan HealthyWithin = TimeSpan.FromSeconds(2);

    private readonly SendRoute _send = new(station);
    private readonly ConsoleRoutes _console = new(station, recent);

    public async Task HandleAsync(HttpContext http)
    {
        var (request, response) = (http.Request, http.Response);
        response.Headers.ContentSecurityPolicy = Policy;
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers.CacheControl = "no-store";
        response.Headers["Referrer-Policy"] = "same-origin";
        response.Headers["Cross-Origin-Resource-Policy"] = "same-origin";
        response.Headers["Cross-Origin-Opener-Policy"] = "same-origin";
        try
        {
            var (access, answer) = Find(request.Path.Value ?? "/", http);
            CheckMethod(http, access);
            gate.Admit(request, access);
            await (access == Access.Command && station.Plan.IsOffline
                ? throw new Refusal(Status403Forbidden, "this is a replay, so nothing can be sent or paused")
                : answer()).ConfigureAwait(false);
        }
        catch (Exception error) when (error is OperationCanceledException or ConnectionResetException
            || http.RequestAborted.IsCancellationRequested)
        {
            // The client has gone or is frozen, or the station is stopping.
            http.Abort();
        }
        catch (Exception error) when (!response.HasStarted)
        {
            var status = (error as Refusal)?.Status ?? (error as BadHttpRequestException)?.StatusCode;
            if (status is null)
            {
                station.Log.Error(error, "A web request failed.");
            }

            var reason = status is null ? "the request failed; the station's log says why" : error.Message;
            await response.WriteEventAsync(status ?? Status500InternalServerError, new ErrorReported(reason)
            {
                Stamp = station.Loop.Now,
            }).ConfigureAwait(false);
        }
    }

    private (Access Access, Func<Task> Answer) Find(string path, HttpContext http) => path switch
    {
        "/healthz" => (Access.Anyone, () => HealthAsync(http.Response)),
        "/metrics" => (Access.Watch, () => MetricsRoute.AnswerAsync(station, http)),
        "/openapi.json" => (Access.Watch, () => Assets.AnswerAsync(path, http.Response)),
        "/api/status" => (Access.Watch, () => StatusAsync(http.Response)),
        "/api/events" =>
            (Access.Watch, () => EventsRoute.AnswerAsync(station, broadcaster, http, gate.AccessOf(http.Request))),
        "/api/send" => (Access.Command, () => _send.AnswerAsync(http, _console)),
        "/console/layout" => (Access.Watch, () => _console.LayoutAsync(http, gate.AccessOf(http.Request))),
        "/console/state" => (Access.Watch, () => _console.StateAsync(http)),
        "/" => (Access.Anyone, () => Assets.AnswerAsync("/index.html", http.Response)),
        _ when PortRoute.Match(path) is { } route => (Access.Command, () => route.AnswerAsync(station, http)),
        _ when Assets.Has(path) => (Access.Anyone, () => Assets.AnswerAsync(path, http.Response)),
        _ => (Access.Watch, () => throw new Refusal(
            Status404NotFound, $"there is no route {SavedText.Quote(path)}; /openapi.json lists them")),
    };

    private static void CheckMethod(HttpContext http, Access access)
    {
        string[] allowed = access == Access.Command ? [HttpMethods.Post] : [HttpMethods.Get, HttpMethods.Head];
        if (!allowed.Contains(http.Request.Method))
        {
            http.Response.Headers.Allow = string.Join(", ", allowed);
            throw new Refusal(
                Status405MethodNotAllowed,
                $"{SavedText.Quote(http.Request.Path.Value)} takes no {http.Request.Method}; see /openapi.json");
        }
    }

    private async Task StatusAsync(HttpResponse response)
    {
        var status = await StationStatus.TakeAsync(station, recent).ConfigureAwait(false);
        await response.WriteJsonAsync(status.Write).ConfigureAwait(false);
    }

    // A port that is down is no ill health: a restart would not bring its cable back.
    private async Task HealthAsync(HttpResponse response)
    {
        Task answered = station.Loop.InvokeAsync(() => true).WaitAsync(HealthyWithin);
        await answered.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!answered.IsCompletedSuccessfully)
        {
            throw new Refusal(Status503ServiceUnavailable, "the station's thread does not answer");
        }

        await response.WriteAsync(Replies.Json, "{\"status\":\"ok\"}\n"u8.ToArray()).ConfigureAwait(false);
    }
}
