using Akka.Event;

namespace Capsule.Actors.Timing;

/// <summary>Tells an actor to look at its <see cref="Deadline"/>.</summary>
internal sealed record TimerElapsed : IDeadLetterSuppression
{
    public static TimerElapsed Instance { get; } = new();
}
