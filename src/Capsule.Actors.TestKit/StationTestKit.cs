using Xunit.Abstractions;

namespace Capsule.Actors.TestKit;

/// <summary>
/// The base of a test class. Its station runs in <c>Sys</c>, so probes and event filters work as in any Akka test, and
/// it is stopped when the test ends. The scheduler of <c>Sys</c> follows that station's virtual clock.
/// </summary>
public abstract class StationTestKit(ITestOutputHelper? output = null)
    : Akka.TestKit.Xunit2.TestKit(VirtualSystem.ConfigFor(new()).WithFallback(DefaultConfig), output: output)
{
    private readonly List<TestStation> _stations = [];

    /// <summary>Starts a station that has only these virtual ports, and waits until they are open.</summary>
    protected Task<TestStation> StartStationAsync(params string[] ports) =>
        StartStationAsync(new StationBuilder(), ports);

    /// <summary>
    /// Starts a station on a virtual clock, with a virtual port in place of each device, and with these besides.
    /// </summary>
    protected async Task<TestStation> StartStationAsync(StationBuilder builder, params string[] ports)
    {
        // Two stations would hear each other on one event stream, so a second gets a system of its own.
        var station = await TestStation.StartAsync(builder, ports, _stations.Count == 0 ? Sys : null)
            .ConfigureAwait(false);
        station.Patience = RemainingOrDefault;
        _stations.Add(station);
        return station;
    }

    /// <inheritdoc/>
    protected override void AfterAll()
    {
        try
        {
            Task.Run(() => Task.WhenAll(_stations.Select(station => station.DisposeAsync().AsTask()))).GetAwaiter()
                .GetResult();
        }
        finally
        {
            base.AfterAll();
        }
    }
}
