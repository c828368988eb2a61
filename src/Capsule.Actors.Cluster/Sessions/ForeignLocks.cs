using Capsule.Actors.Commands;
using Capsule.Actors.Ports;
using Capsule.Actors.Sending;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Cluster.Sessions;

/// <summary>The holds that one session has put on this station's ports for other nodes' emergency commands.</summary>
internal sealed class ForeignLocks(Station station)
{
    private readonly Dictionary<Port, List<EmergencyLock>> _held = [];

    public void Set(Port port, List<EmergencyLock> now)
    {
        var before = _held.GetValueOrDefault(port, []);
        _held[port] = now = [.. now.Distinct()];
        station.Events.Atomically(() =>
        {
            foreach (var held in now.Except(before))
            {
                port.Outbox.Lock(held, RequestTime.At(station.Time.GetTimestamp()));
                station.Commander.Preempt([port.Name], new Emergency(held));
            }

            foreach (var held in before.Except(now))
            {
                port.Outbox.Release(held);
            }
        });
    }

    public void Clear() => _held.Keys.ToList().ForEach(port => Set(port, []));
}
