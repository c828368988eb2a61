using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Capsule.Actors.Hosting;

/// <summary>Judges a station by how many of its ports are open.</summary>
internal sealed class StationHealthCheck(Station station, IReadOnlyList<string>? only) : IHealthCheck
{
    public Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context, CancellationToken cancellationToken = default)
    {
        var stats = station.Stats.Ports;
        var ports = (only ?? [.. station.Plan.Map.PortNames.Union(stats.Keys)]).Distinct().ToList();
        var troubles = ports.Select(name => stats.GetValueOrDefault(name) switch
        {
            null when station.Plan.Map.PortNames.Contains(name) => $"{name} is not open yet",
            null => station.Ports.NoSuchPort(name),
            { State: PortState.Open } => null,
            { State: PortState.Paused } => $"{name} is paused",
            var down => $"{name} is down: {down.Reason}",
        }).OfType<string>().ToList();
        var failed = context.Registration.FailureStatus;
        var (status, description) =
            station.IsStopping ? (failed, "the station has stopped")
            : troubles.Count == 0 ? (HealthStatus.Healthy, $"{ports.Count} of {ports.Count} ports are open")
            : (troubles.Count < ports.Count ? HealthStatus.Degraded : failed, string.Join("; ", troubles));
        var data = ports.Where(stats.ContainsKey).ToDictionary(name => name, name => (object)stats[name]);
        return Task.FromResult(new HealthCheckResult(status, description, data: data));
    }
}
