using Akka.Actor;

namespace Capsule.Actors.Supervision;

/// <summary>
/// A member of an <see cref="ActorGroup"/>: what outlives its actor, and decides what follows a failure. It is called
/// on the station's thread.
/// </summary>
internal interface ISupervised
{
    /// <summary>The last part of the actor's path.</summary>
    string Name { get; }

    Props Props { get; }

    void OnCreated(IActorRef actor);

    Directive OnFailure(Exception error);

    /// <summary>How long to wait before making the actor again; null if it is wanted no more.</summary>
    /// <param name="withGroup">Whether it went because its parent did.</param>
    TimeSpan? OnTerminated(bool withGroup);
}
