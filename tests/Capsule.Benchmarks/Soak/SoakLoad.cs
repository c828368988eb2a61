using System.Collections.Concurrent;
using System.Net.Http.Json;
using System.Text.Json;
using Capsule.Actors;

namespace Capsule.Benchmarks;

/// <summary>All that cables, operators and programs do to the soak's station, and a count of each thing.</summary>
internal sealed class SoakLoad(SoakSite site, Child tool, HttpClient http, Func<bool> running)
{
    private const int Clients = 4;

    private readonly ConcurrentDictionary<string, long> _counts = [];

    public long this[string what] => _counts.GetValueOrDefault(what);

    /// <summary>The loads, each by the name under which it is counted. Reloads come only between sequences.</summary>
    public static string[] Names { get; } =
        ["unplugs", "visits", "commands", "queries", "sequences", "reloads", "pauses"];

    /// <summary>Those of <see cref="Names"/> that are applied.</summary>
    public required string[] Loads { get; init; }

    public Task RunAsync() => Task.WhenAll(
    [
        .. site.Devices.Select((device, i) => RepeatAsync("unplugs", i, random => PullAsync(device, random))),
        .. Enumerable.Range(0, Clients).Select(i => RepeatAsync("visits", i, WatchAsync)),
        .. Enumerable.Range(0, Clients).Select(i => RepeatAsync("commands", i, CommandAsync)),
        RepeatAsync("queries", 0, QueryAsync),
        RepeatAsync("sequences", 0, FireAndReloadAsync),
        RepeatAsync("pauses", 0, PauseAsync),
    ]);

    public void Count(string what) => _counts.AddOrUpdate(what, 1, (_, count) => count + 1);

    private async Task RepeatAsync(string load, int seed, Func<Random, Task> act)
    {
        for (var random = new Random(seed); Loads.Contains(load) && running();)
        {
            await act(random);
        }
    }

    private async Task PullAsync(SimulatedDevice device, Random random)
    {
        await Task.Delay(random.Next(1000, 3200));
        device.Unplug();
        Count("unplugs");
        await Task.Delay(random.Next(10, 500));
        device.PlugIn();
    }

    // Each visit reads for a while and leaves without a goodbye; one in four reads nothing.
    private async Task WatchAsync(Random random)
    {
        await Task.WhenAll(((string[])["/", "/api/status", "/metrics"]).Select(http.GetStringAsync));
        using var events = await http.GetStreamAsync("/api/events");
        using var leaving = new CancellationTokenSource(random.Next(500, 8000));
        var stay = random.Next(4) == 0
            ? Task.Delay(Timeout.Infinite, leaving.Token)
            : events.CopyToAsync(Stream.Null, leaving.Token);
        await stay.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Count("visits");
    }

    private async Task CommandAsync(Random random)
    {
        Count("commands");
        var end = await SendAsync(
            new { command = $"c{random.Next(SoakSite.Ports)}", values = new { position = random.Next(2) } });
        Count(end.TryGetProperty("final", out var final) && final.GetBoolean() ? "commands ended" : "commands open");
        await Task.Delay(20);
    }

    private async Task QueryAsync(Random random)
    {
        await Task.Delay(250);
        var from = $"{DateTime.UtcNow.AddSeconds(-Math.Pow(10, 0.5 + (3 * random.NextDouble()))):O}";
        var field = $"v{random.Next(SoakSite.Ports)}.{(random.Next(2) == 0 ? "flow" : "volume")}";
        foreach (var query in (string[])[$"history?field={field}&points=1000", "log?limit=200"])
        {
            using var answer = await http.GetAsync($"/api/{query}&from={from}");
            Count(answer.IsSuccessStatusCode ? "queries" : "queries failed");
        }
    }

    // In turn, because a reload is refused while a sequence runs.
    private async Task FireAndReloadAsync(Random random)
    {
        var ended = this["sequences ended"];
        Count("sequences");
        await SendAsync(new { sequence = "fire", @do = "start" });
        do
        {
            await Task.Delay(1000);
        }
        while (this["sequences ended"] == ended && running());

        if (Loads.Contains("reloads"))
        {
            site.WriteSettings(edition: (int)this["sequences"]);
            var answer = await SendAsync(new { reload = true });
            Count(answer.GetProperty("type").ValueEquals("error") ? "reloads failed" : "reloads");
        }

        await SendAsync(new { acknowledge = "*" });
        await Task.Delay(random.Next(2000, 8000));
    }

    private async Task PauseAsync(Random random)
    {
        var port = $"/api/ports/p{random.Next(SoakSite.Ports)}";
        foreach (var action in (string[])["pause", "resume"])
        {
            await Task.Delay(1000);
            using var answer = await http.PostAsJsonAsync($"{port}/{action}", new { });
            Count(answer.IsSuccessStatusCode ? $"{action}s" : "pauses failed");
        }

        if (this["pauses"] % 15 == 0)
        {
            await tool.FreezeAsync(TimeSpan.FromSeconds(1));
            Count("freezes");
        }
    }

    private async Task<JsonElement> SendAsync(object request)
    {
        using var answer = await http.PostAsJsonAsync("/api/send", request);
        return await answer.Content.ReadFromJsonAsync<JsonElement>();
    }
}
