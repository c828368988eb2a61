using Akka.Actor;

namespace Capsule.Actors.Ports;

internal static class Outcomes
{
    /// <summary>
    /// Like <c>PipeTo</c>, but it tells on the thread that ends the work. A detour through the thread pool would let
    /// a virtual clock run on before the message is in the mailbox.
    /// </summary>
    public static void TellOutcome(this ValueTask work, IActorRef actor, Func<Exception?, object> message) =>
        _ = work.AsTask().ContinueWith(
            ended => actor.Tell(message(ErrorOf(ended)), ActorRefs.NoSender),
            CancellationToken.None,
            TaskContinuationOptions.ExecuteSynchronously,
            TaskScheduler.Default);

    private static Exception? ErrorOf(Task ended) =>
        ended.IsCanceled ? new OperationCanceledException() : ended.Exception?.InnerException;
}
