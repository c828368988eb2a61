using Capsule.Actors;

namespace Capsule.Cli.Printing;

/// <summary>One way to show a station's events. One thread calls it, and may be blocked by it.</summary>
internal interface IEventView : IDisposable
{
    void Show(StationEvent happened);

    /// <summary>No more events wait just now.</summary>
    void Flush();

    /// <summary>The last thing shown.</summary>
    void Show(StationStats stats);
}
