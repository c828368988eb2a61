using System.Text.RegularExpressions;
using Capsule.Actors.Ports;
using Capsule.Actors.Web.Serving;
using Microsoft.AspNetCore.Http;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Capsule.Actors.Web.Api;

/// <summary>
/// <c>POST /api/ports/NAME/pause</c> and <c>/resume</c>. The slash of <c>NODE/PORT</c> may be escaped or not.
/// </summary>
internal sealed partial record PortRoute(string Name, bool Pauses)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    public static PortRoute? Match(string path) => Pattern().Match(path) is { Success: true, Groups: var parts }
        ? new(parts[1].Value.Replace("%2F", "/", StringComparison.OrdinalIgnoreCase), parts[2].Value == "pause")
        : null;

    public async Task AnswerAsync(Station station, HttpContext http)
    {
        var port = station.Ports.Find(Name) ?? throw new Refusal(Status404NotFound, station.Ports.NoSuchPort(Name));
        try
        {
            await (Pauses ? station.PausePortAsync(Name) : ResumeAsync(station, port))
                .WaitAsync(Patience, http.RequestAborted).ConfigureAwait(false);
        }
        catch (TimeoutException)
        {
            throw new Refusal(Status409Conflict, $"port {Name} has not done it yet; /api/status shows when it has");
        }
        catch (Exception error) when (error is InvalidOperationException or KeyNotFoundException or IOException)
        {
            throw new Refusal(Status409Conflict, error.Message);
        }

        var stats = port.Stats;
        var now = new PortStateChanged(Name, stats.State, stats.Reason) { Stamp = station.Loop.Now };
        await http.Response.WriteEventAsync(Status200OK, now).ConfigureAwait(false);
    }

    // The answer says how the first attempt to open went.
    private static async Task ResumeAsync(Station station, Port port)
    {
        using var changes =
            station.Subscribe(new SubscriptionOptions { Name = "web", Ports = [port.Name] }.Only<PortStateChanged>());
        var wasPaused = port.State == PortState.Paused;
        await station.ResumePortAsync(port.Name).ConfigureAwait(false);
        if (wasPaused && port.State == PortState.Paused)
        {
            await changes.Events.WaitToReadAsync().AsTask().WaitAsync(Patience).ConfigureAwait(false);
        }
    }

    [GeneratedRegex(@"^/api/ports/(.+)/(pause|resume)\z")]
    private static partial Regex Pattern();
}
