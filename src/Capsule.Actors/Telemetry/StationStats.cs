namespace Capsule.Actors;

/// <summary>A station's counters at one moment.</summary>
public sealed record StationStats
{
    /// <summary>When they were taken.</summary>
    public DateTimeOffset Time { get; init; }

    /// <summary>By the port's name.</summary>
    public IReadOnlyDictionary<string, PortStats> Ports { get; init; } = new Dictionary<string, PortStats>();

    /// <summary>By the packet's name.</summary>
    public IReadOnlyDictionary<string, PacketStats> Packets { get; init; } = new Dictionary<string, PacketStats>();

    /// <summary>By the merge's name, and then by the receiver's.</summary>
    public IReadOnlyDictionary<string, IReadOnlyDictionary<string, ReceiverStats>> Merges { get; init; } =
        new Dictionary<string, IReadOnlyDictionary<string, ReceiverStats>>();

    /// <summary>What each consumer has lost because it was too slow, by its name.</summary>
    public IReadOnlyDictionary<string, long> Dropped { get; init; } = new Dictionary<string, long>();
}

/// <summary>The counters of one kind of packet.</summary>
/// <param name="Received">How many arrived.</param>
/// <param name="Lost">How many its <c>counter</c> field shows to be missing.</param>
/// <param name="Restarts">How often that field shows that the sender restarted.</param>
public sealed record PacketStats(long Received, long Lost, long Restarts)
{
    /// <summary>How many had a counter that nothing carried on from, as after unnoticed damage.</summary>
    public long Wild { get; init; }

    /// <summary><see cref="Lost"/> less a last gap that may yet prove wild. It never falls, as metrics need.</summary>
    internal long ConfirmedLost { get => Confirmed.Value; init => Confirmed = new(value); }

    private Uncompared Confirmed { get; init; } = new(Lost);

    // What a user cannot see must not make two records differ.
    private readonly record struct Uncompared(long Value)
    {
        public bool Equals(Uncompared other) => true;

        public override int GetHashCode() => 0;
    }
}

/// <summary>What one receiver has given to a merge.</summary>
/// <param name="Heard">Frames that it heard.</param>
/// <param name="OnlyHeard">Those of them that no other receiver heard.</param>
public sealed record ReceiverStats(long Heard, long OnlyHeard);
