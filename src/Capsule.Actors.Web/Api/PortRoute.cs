using Capsule.Actors.Settings;
using Capsule.Actors.Web.Page;
using Capsule.Actors.Web.Serving;
using Microsoft.AspNetCore.Http;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Capsule.Actors.Web.Api;

/// <summary>
/// <c>POST /api/ports/NAME/pause</c> and <c>/resume</c>. The slash of <c>NODE/PORT</c> may be escaped or not.
/// </summary>
internal sealed class PortRoute(Station station, RecentEvents recent)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    public Task PauseAsync(HttpContext http) => AnswerAsync(http, (name, _) => station.PausePortAsync(name));

    // The answer says how the first attempt to open went.
    public Task ResumeAsync(HttpContext http) => AnswerAsync(http, async (name, before) =>
    {
        await station.ResumePortAsync(name).ConfigureAwait(false);
        while (before == PortState.Paused && recent.NextPortChange is var changed
            && StatsOf(name).State == PortState.Paused)
        {
            await changed.WaitAsync(Patience, http.RequestAborted).ConfigureAwait(false);
        }
    });

    private static string NameOf(HttpRequest request) =>
        (request.RouteValues["node"] is { } node ? $"{node}/" : "")
        + $"{request.RouteValues["port"]}".Replace("%2F", "/", StringComparison.OrdinalIgnoreCase);

    private async Task AnswerAsync(HttpContext http, Func<string, PortState, Task> change)
    {
        var name = NameOf(http.Request);
        try
        {
            await change(name, StatsOf(name).State).WaitAsync(Patience, http.RequestAborted).ConfigureAwait(false);
        }
        catch (TimeoutException)
        {
            throw new Refusal(Status409Conflict, $"port {name} has not done it yet; /api/status shows when it has");
        }
        catch (Exception error) when (error is InvalidOperationException or KeyNotFoundException or IOException)
        {
            throw new Refusal(Status409Conflict, error.Message);
        }

        var stats = StatsOf(name);
        var now = new PortStateChanged(name, stats.State, stats.Reason) { Time = station.Time.GetUtcNow() };
        await http.Response.WriteEventAsync(Status200OK, now).ConfigureAwait(false);
    }

    private PortStats StatsOf(string name) =>
        station.Stats.Ports is var ports && ports.TryGetValue(name, out var stats) ? stats : throw new Refusal(
            Status404NotFound, $"there is no port {UserText.Quote(name)}; {UserText.Suggest(name, ports.Keys)}");
}
