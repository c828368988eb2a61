using Capsule.Actors.Loop;
using Capsule.Actors.Queues;

namespace Capsule.Actors.Requests;

/// <summary>Requests on their way to the station's thread, which only a caller that never awaits can pile up.</summary>
internal sealed class RequestQueue(StationLoop loop, DropCounters drops)
{
    public const string TooMany = "requests come faster than the station can take them; await some before making more";

    private const int Capacity = 65536;

    // Behind no more than this, an emergency keeps its turn: "cancel, then abort" must not become the reverse.
    private const int ShortQueue = 256;

    private int _waiting;
    private int _emergencies;

    /// <summary>False if there is no room. Emergencies have room of their own, and pass a long queue.</summary>
    public bool TryPost(Action request, bool isEmergency)
    {
        ref var count = ref isEmergency ? ref _emergencies : ref _waiting;
        if (Interlocked.Increment(ref count) > Capacity)
        {
            Interlocked.Decrement(ref count);
            drops.For("requests").Add();
            return false;
        }

        if (isEmergency && Volatile.Read(ref _waiting) > ShortQueue)
        {
            loop.PostFirst(Take);
        }
        else
        {
            loop.Post(Take);
        }

        return true;

        void Take()
        {
            Interlocked.Decrement(ref isEmergency ? ref _emergencies : ref _waiting);
            request();
        }
    }
}
