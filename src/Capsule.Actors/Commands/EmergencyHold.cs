using Capsule.Actors.Ports;
using Capsule.Actors.Sending;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Commands;

/// <summary>An emergency command's locks on its ports, those that are added later too, until it is disposed.</summary>
internal sealed class EmergencyHold(string command, IReadOnlyList<string> names, RequestTime requested) : IDisposable
{
    private readonly EmergencyLock _lock = new(command);

    public List<Port> Ports { get; } = [];

    /// <summary>Locks those of the ports that it is meant for and does not hold yet.</summary>
    public void Take(IEnumerable<Port> ports)
    {
        foreach (var port in ports.Where(port => names.Contains(port.Name)).Except(Ports).ToList())
        {
            Ports.RemoveAll(removed => removed.Name == port.Name);
            Ports.Add(port);
            port.Outbox.Lock(_lock, requested);
        }
    }

    public void Dispose() => Ports.ForEach(port => port.Outbox.Release(_lock));
}
