using Capsule.Actors.Cluster.Wire;

namespace Capsule.Actors.Cluster.Sessions;

/// <summary>Bursts that wait. When it is full the oldest go, since the newest telemetry is worth the most.</summary>
/// <param name="dropped">Told how many frames were lost.</param>
internal sealed class BurstQueue(Action<long> dropped)
{
    public const int Capacity = 1 << 20;

    private readonly Queue<Burst> _bursts = new();
    private int _size;

    public Burst? First => _bursts.TryPeek(out var first) ? first : null;

    public void Add(Burst burst)
    {
        _bursts.Enqueue(burst);
        for (_size += burst.Size(); _size > Capacity;)
        {
            dropped(Take().Frames);
        }
    }

    public Burst Take()
    {
        var burst = _bursts.Dequeue();
        _size -= burst.Size();
        return burst;
    }

    public void DropAll()
    {
        while (_bursts.Count > 0)
        {
            dropped(Take().Frames);
        }
    }
}
