global using Capsule.Actors.TestKit;
global using static Capsule.Actors.Tests.Shorthand;

namespace Capsule.Actors.Tests;

public static class Shorthand
{
    /// <summary>How long a test waits in real time before it calls something stuck.</summary>
    public static TimeSpan Stuck => TimeSpan.FromSeconds(60);

    public static TimeSpan Ms(double count) => TimeSpan.FromMilliseconds(count);

    public static TimeSpan Seconds(double count) => TimeSpan.FromSeconds(count);

    public static StationBuilder StationWith(string sections) =>
        new StationBuilder().FromText($"capsule {{ {sections} }}");

    /// <summary>Reads a real station's events up to the first that matches.</summary>
    public static async Task<T> NextAsync<T>(this EventSubscription subscription, Func<T, bool> matches = null)
        where T : StationEvent
    {
        using var stuck = new CancellationTokenSource(Stuck);
        while (true)
        {
            if (await subscription.Events.ReadAsync(stuck.Token) is T candidate && matches?.Invoke(candidate) != false)
            {
                return candidate;
            }
        }
    }

    public static List<T> All<T>(this TestStation station) => [.. station.History.OfType<T>()];

    public static TimeSpan Since(this StationEvent later, StationEvent earlier) => later.Time - earlier.Time;
}

/// <summary>Owns a section, and does nothing with it.</summary>
public sealed record SilentFeature(string Section) : IStationFeature
{
    public IStationPart Configure(Actors.Settings.Setting section, IStationPlan plan) => null;
}
