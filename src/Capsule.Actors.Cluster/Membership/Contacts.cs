namespace Capsule.Actors.Cluster.Membership;

/// <summary>
/// The seeds, and the nodes that were met last, so that those who have met can do without their seed.
/// </summary>
internal sealed class Contacts(IEnumerable<string> seeds)
{
    private const int MaxRemembered = 256;

    private readonly List<string> _met = [];

    public IEnumerable<string> All => seeds.Union(_met, StringComparer.OrdinalIgnoreCase);

    /// <summary>The node whose cluster this one has left its own for, until it has joined or has given up.</summary>
    public string? Awaited { get; set; }

    public void Remember(string address)
    {
        _met.Remove(address);
        _met.Add(address);
        _met.RemoveRange(0, Math.Max(0, _met.Count - MaxRemembered));
    }
}
