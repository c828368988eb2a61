using Capsule.Protocol;

namespace Capsule.Actors;

/// <summary>
/// A handler that needs no actor of its own writing. It is called on a thread of its own, one event at a time.
/// </summary>
/// <remarks>
/// <c>(logger, guard, uplink).AsStationHandler()</c> makes one handler that calls each of them in order.
/// </remarks>
[ForTuples(2, 8)]
public interface IStationHandler
{
    /// <summary>
    /// Takes the next event. Throwing or blocking here costs this handler events, and harms nothing else.
    /// </summary>
    void Handle(StationEvent e);
}
