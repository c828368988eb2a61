using Akka.Actor;

namespace Capsule.Actors.Supervision;

/// <summary>Makes actors with a plain delegate. <c>Props.Create</c> would compile an expression for each.</summary>
internal sealed class ActorFactory(Type type, Func<ActorBase> create, Action? release) : IIndirectActorProducer
{
    public Type ActorType => type;

    public static Props Props(Type type, Func<ActorBase> create, Action? release = null) =>
        Akka.Actor.Props.CreateBy(new ActorFactory(type, create, release));

    public ActorBase Produce() => create();

    public void Release(ActorBase actor) => release?.Invoke();
}
