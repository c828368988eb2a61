using Capsule.Actors.Ports;
using Capsule.Actors.Sending;

namespace Capsule.Actors.Cluster.Sessions;

/// <summary>The holds that one session has put on this station's ports for other nodes' emergency commands.</summary>
internal sealed class ForeignSeizures(Station station)
{
    private readonly Dictionary<Port, List<Seizure>> _held = [];

    public void Set(Port port, List<Seizure> now)
    {
        var before = _held.GetValueOrDefault(port, []);
        _held[port] = now = [.. now.Distinct()];
        station.Core.Events.Atomically(() =>
        {
            foreach (var seizure in now.Except(before))
            {
                port.Outbox.Seize(seizure);
                station.Commander.StopRetries([port.Name], seizure);
            }

            foreach (var seizure in before.Except(now))
            {
                port.Outbox.Release(seizure);
            }
        });
    }

    public void Clear() => _held.Keys.ToList().ForEach(port => Set(port, []));
}
