namespace Capsule.Actors.Cluster.Membership;

internal enum Move
{
    Stay,

    /// <summary>Start a cluster, which the other will join.</summary>
    Found,
    Join,

    /// <summary>Leave this cluster, to join the other's as a new member.</summary>
    Restart,
}

/// <summary>
/// Which cluster a node belongs in. Akka's seed list lets a restarted first seed found a second cluster, and never
/// joins two; here any two nodes that meet reach opposite verdicts, so islands end as soon as they see each other.
/// </summary>
internal static class Islands
{
    /// <summary>Nodes go by their addresses. One that has not joined has no members.</summary>
    public static Move Meet(string self, string[] ours, string other, string[] theirs) => (ours, theirs) switch
    {
        ([], []) => string.CompareOrdinal(self, other) < 0 ? Move.Found : Move.Stay,
        ([], _) => Move.Join,

        // A member in common: one cluster whose gossip lags, or a dead member that Akka is about to remove.
        _ when theirs is [] || ours.Intersect(theirs).Any() => Move.Stay,
        _ when ours.Length != theirs.Length => ours.Length < theirs.Length ? Move.Restart : Move.Stay,
        _ => string.CompareOrdinal(Lowest(ours), Lowest(theirs)) > 0 ? Move.Restart : Move.Stay,
    };

    /// <summary>
    /// Whether a node that has restarted to join <paramref name="awaited"/> would stray by joining these members. The
    /// cluster that it left often answers first, and going back there would start it all again.
    /// </summary>
    public static bool Strays(string? awaited, string[] theirs) => awaited is not null && !theirs.Contains(awaited);

    private static string? Lowest(string[] members) => members.Min(StringComparer.Ordinal);
}
