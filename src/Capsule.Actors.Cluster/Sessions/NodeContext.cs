using Capsule.Actors.Timing;

namespace Capsule.Actors.Cluster.Sessions;

/// <summary>What a node's sessions share.</summary>
internal sealed class NodeContext(Station station, ClusterPlan plan)
{
    private const int MaxComplaints = 1024;

    private readonly HashSet<string> _complaints = [];
    private readonly long _origin = station.Time.GetTimestamp();

    public Station Station => station;

    public ClusterPlan Plan => plan;

    public string Name => plan.Options.Node;

    /// <summary>Tells this start of the station from every other.</summary>
    public long Run { get; } = Random.Shared.NextInt64();

    /// <summary>The monotonic clock in the unit of the wire.</summary>
    public long Now => TimeOf(station.Time.GetTimestamp());

    public long TimeOf(long timestamp) => station.Time.GetElapsedTime(_origin, timestamp).Ticks;

    public long TimestampOf(long time) => _origin + station.Time.Ticks(TimeSpan.FromTicks(time));

    /// <summary>Raises an <c>error</c> event, once for each text, and says if it did. Any thread may call it.</summary>
    public bool Complain(string reason)
    {
        lock (_complaints)
        {
            if (_complaints.Count == MaxComplaints || !_complaints.Add(reason))
            {
                return false;
            }
        }

        station.Events.Report(reason);
        return true;
    }
}
