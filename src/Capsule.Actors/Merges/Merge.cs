using Capsule.Actors.Stations;

namespace Capsule.Actors.Merges;

/// <summary>Receivers that hear one sender, and so become one source.</summary>
internal sealed record Merge(string Name, IReadOnlyList<string> Ports, TimeSpan Window)
{
    public static readonly TimeSpan DefaultWindow = TimeSpan.FromMilliseconds(500);

    /// <exception cref="PlanException">Its name is taken, or it names what is not there.</exception>
    public void AddTo(StationPlan plan)
    {
        plan.CheckNewSource(Name);
        plan.CheckPorts("ports", Ports);
        if (Ports.Count > Deduplicator.MaxReceivers || Ports.Distinct().Count() != Ports.Count)
        {
            throw new PlanException("ports", $"name each receiver once, and at most {Deduplicator.MaxReceivers}");
        }

        plan.Merges.Add(
            Window > TimeSpan.Zero ? this : throw new PlanException("window", "the window must be longer than zero"));
    }
}
