using Akka.Actor;

namespace Capsule.Actors.Supervision;

/// <summary>
/// Leaves the telling of a failure to its owner: Akka would log a stack trace for every pulled cable.
/// </summary>
internal sealed class ReportingStrategy(Func<IActorRef, Exception, Directive> decide) : OneForOneStrategy
{
    protected override Directive Handle(IActorRef child, Exception exception) => decide(child, exception);

    protected override void LogFailure(IActorContext context, IActorRef child, Exception cause, Directive directive)
    {
    }
}
