using Akka.Event;

namespace Capsule.Actors.Timing;

/// <summary>Tells an actor to look at its <see cref="Deadline"/>.</summary>
internal sealed record Ring : IDeadLetterSuppression
{
    public static Ring Instance { get; } = new();
}
