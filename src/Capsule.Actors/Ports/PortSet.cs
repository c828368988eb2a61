using System.Collections.Concurrent;
using System.Collections.Immutable;
using Capsule.Actors.Settings;

namespace Capsule.Actors.Ports;

/// <summary>The ports that a station has now. Any thread may use it.</summary>
internal sealed class PortSet
{
    private readonly ConcurrentDictionary<string, Port> _byName = new();
    private readonly Lock _gate = new();
    private volatile bool _isClosed;

    public bool IsClosed => _isClosed;

    /// <summary>In the order in which they were added.</summary>
    public ImmutableList<Port> All { get; private set; } = [];

    public Port? Find(string name) => _byName.GetValueOrDefault(name);

    /// <summary>Those of the names that are ports now.</summary>
    public List<Port> FindAll(IEnumerable<string> names) => [.. names.Select(Find).OfType<Port>()];

    /// <exception cref="KeyNotFoundException">There is no such port.</exception>
    public Port Get(string name) => Find(name) ?? throw new KeyNotFoundException(NoSuchPort(name));

    public string NoSuchPort(string name) =>
        $"there is no port {SavedText.Quote(name)}; {Suggestion.Hint(name, All.Select(port => port.Name))}";

    /// <summary>False if the name is taken.</summary>
    /// <exception cref="ObjectDisposedException">The station is stopping.</exception>
    public bool TryAdd(Port port)
    {
        lock (_gate)
        {
            var isNew = _isClosed ? throw new ObjectDisposedException("Station") : _byName.TryAdd(port.Name, port);
            All = isNew ? All.Add(port) : All;
            return isNew;
        }
    }

    public void Remove(Port port)
    {
        lock (_gate)
        {
            All = All.Remove(port);
            _byName.TryRemove(KeyValuePair.Create(port.Name, port));
        }
    }

    /// <summary>Takes no more ports, and gives those to be stopped. None can slip in behind them.</summary>
    public ImmutableList<Port> Close()
    {
        lock (_gate)
        {
            _isClosed = true;
            return All;
        }
    }
}
