namespace Capsule.Actors.TestKit;

/// <summary>One run of a scenario with one seed.</summary>
internal sealed class SeedRun(int seed)
{
    public int Seed => seed;

    public List<TestStation> Stations { get; } = [];
}
