using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Capsule.Actors.Web.Serving;

/// <summary>
/// The station's routes under one route of a user's own server. That is mapped before the station starts, so they are
/// made at the first request.
/// </summary>
internal sealed class MappedConsole(IServiceProvider services, Station station, PathString prefix)
{
    private RequestDelegate? _routes;
    private object? _gate;

    public async Task AnswerAsync(HttpContext http)
    {
        var (request, part) = (http.Request, station.FindPart<WebPart>());
        if (part is not { HasStarted: true })
        {
            await RefuseAsync(
                http, Status503ServiceUnavailable, "the station has not started, or was built without WithWeb")
                .ConfigureAwait(false);
        }
        else if (!part.HasToken && !(http.Connection.RemoteIpAddress is { } caller && IPAddress.IsLoopback(caller)))
        {
            // Where this server listens is not ours to check at the start.
            await RefuseAsync(http, Status403Forbidden, "without a token only this machine is served; set web.token")
                .ConfigureAwait(false);
        }
        else if (!request.Path.StartsWithSegments(prefix, StringComparison.Ordinal, out var rest) || !rest.HasValue)
        {
            // The page's links are relative to its folder.
            http.Response.Redirect($"{request.PathBase}{prefix}/{request.QueryString}");
        }
        else
        {
            await PassOnAsync(http, part, rest).ConfigureAwait(false);
        }
    }

    private static Task RefuseAsync(HttpContext http, int status, string reason)
    {
        http.Response.StatusCode = status;
        return http.Response.WriteAsJsonAsync(new { type = "error", reason });
    }

    private async Task PassOnAsync(HttpContext http, WebPart part, PathString rest)
    {
        var (request, endpoint) = (http.Request, http.GetEndpoint());
        var (pathBase, path) = (request.PathBase, request.Path);
        if (http.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } body)
        {
            body.MaxRequestBodySize = Station.MaxRequestLength;
        }

        // The station stops after the server, which would wait in vain for its streams to end.
        var stopping = services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;
        using var ending = rest == "/api/events" ? stopping.Register(http.Abort) : default;
        (request.PathBase, request.Path, request.RouteValues) = (pathBase + prefix, rest, []);
        http.SetEndpoint(null);
        try
        {
            await LazyInitializer.EnsureInitialized(ref _routes, ref _gate, () => new ApplicationBuilder(services)
                .UseRouting().UseEndpoints(part.CreateEndpoints().MapTo).Build())(http).ConfigureAwait(false);
        }
        finally
        {
            (request.PathBase, request.Path) = (pathBase, path);
            http.SetEndpoint(endpoint);
        }
    }
}
