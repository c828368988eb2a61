using Akka.Actor;

namespace Capsule.Actors.Stations;

/// <summary>The parent of every port's and handler's supervisor.</summary>
internal sealed class StationActor(TaskCompletionSource started) : UntypedActor
{
    private long _children;

    protected override void PreStart() => started.TrySetResult();

    protected override void OnReceive(object message)
    {
        // Numbered, because a name may come back before Akka has let go of it.
        var (props, name, made) = (Spawn)message;
        made(Context.ActorOf(props, $"{Uri.EscapeDataString(name)}-{++_children}"));
    }

    public sealed record Spawn(Props Props, string Name, Action<IActorRef> Made);
}
