using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.Json;
using Capsule.Actors.Json;
using Capsule.Actors.Web.Api;
using Capsule.Actors.Web.Serving;
using Microsoft.AspNetCore.Http;

namespace Capsule.Actors.Web.Page;

/// <summary>
/// The page's own two routes, which are no part of the API. The page asks and is never pushed to: what it shows cannot
/// have waited in a buffer, a slow page costs less, and it holds none of the six connections that a browser allows.
/// </summary>
internal sealed class ConsoleRoutes(IStationContext context, Station station, RecentEvents recent)
{
    private const int MaxPlots = 12;

    // A page takes an answer for live for two seconds, and then gives a request three.
    private const double FreshSeconds = 5;

    private readonly ConditionalWeakTable<IStationPlan, string> _runs = [];
    private readonly long _start = station.Time.GetTimestamp();
    private readonly ConditionalWeakTable<StationEvent, string> _texts = [];

    private string Run => RunOf(context.Plan);

    /// <summary>
    /// A page says with each order what it last saw. One that a poor network or a sleeping laptop held up, and that its
    /// operator has given up for lost, must not go out when it arrives after all.
    /// </summary>
    public void RefuseIfLate(HttpRequest request)
    {
        if (request.Headers.TryGetValue("Capsule-Seen", out var seen)
            && !(seen.ToString().Split(' ') is [var run, var time] && run == Run
                && double.TryParse(time, CultureInfo.InvariantCulture, out var then)
                && SecondsAt(station.Time.GetTimestamp()) - then <= FreshSeconds))
        {
            throw new Refusal(StatusCodes.Status409Conflict, "the request came too late, and was not followed");
        }
    }

    public Task LayoutAsync(HttpContext http, Access access)
    {
        var plan = context.Plan;
        return http.Response.WriteJsonAsync(json => LayoutJson.Write(json, plan, RunOf(plan), access));
    }

    public async Task StateAsync(HttpContext http)
    {
        var query = http.Request.Query;
        var (after, plotsAfter) = (NumberOf(query["after"]), NumberOf(query["plots-after"]));
        var status = await station.GetStatusAsync().ConfigureAwait(false);
        var (last, events) = recent.EventsAfter(after);
        await http.Response.WriteJsonAsync(json =>
        {
            json.WriteStartObject();
            json.WriteString("run"u8, Run);
            json.WriteNumber("now"u8, SecondsAt(station.Time.GetTimestamp()));
            json.WriteNumber("last"u8, last);
            json.WritePropertyName("status"u8);
            new StatusJson(status, recent, context.Plan.IsOffline).Write(json);
            json.WriteStartArray("events"u8);
            events.ForEach(
                happened => json.WriteRawValue(_texts.GetValue(happened, EventJson.ToText), skipInputValidation: true));
            json.WriteEndArray();
            json.WriteStartObject("plots"u8);
            foreach (var name in query["plot"].OfType<string>().Distinct().Take(MaxPlots))
            {
                WritePlot(json, name, plotsAfter, last);
            }

            json.WriteEndObject();
            json.WriteEndObject();
        }).ConfigureAwait(false);
    }

    private static long NumberOf(string? text) =>
        long.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : 0;

    // By this a page knows that the station has restarted or reloaded, perhaps with other packets and commands.
    private string RunOf(IStationPlan plan) => _runs.GetValue(plan, _ => Guid.NewGuid().ToString("N"));

    private double SecondsAt(long timestamp) =>
        Math.Round(station.Time.GetElapsedTime(_start, timestamp).TotalSeconds, 3);

    private void WritePlot(Utf8JsonWriter json, string name, long after, long upTo)
    {
        if (name.Split('.', 2) is not [var packetName, var path]
            || station.Packets.FirstOrDefault(packet => packet.Name == packetName) is not { } packet
            || packet.FieldDescriptions?.Any(field => field.Path == path && field.IsNumber) != true)
        {
            return;
        }

        json.WriteStartArray(name);
        foreach (var sample in recent.SamplesOf(packet, after, upTo))
        {
            json.WriteStartArray();
            json.WriteNumberValue(SecondsAt(History.MomentOf(sample, station.Time)));
            WriteValue(json, sample.ReadNumber(path));
            json.WriteEndArray();
        }

        json.WriteEndArray();
    }

    private static void WriteValue(Utf8JsonWriter json, double? value)
    {
        if (value is { } number && double.IsFinite(number))
        {
            json.WriteNumberValue(number);
        }
        else
        {
            json.WriteNullValue();
        }
    }
}
