using Akka.Actor;

namespace Capsule.Actors.Handlers;

/// <summary>Runs an <see cref="IStationHandler"/>.</summary>
/// <param name="handler">The handler.</param>
/// <param name="isDisposed">Whether the station has stopped and disposed it, with events still waiting.</param>
internal sealed class DelegateActor(IStationHandler handler, Func<bool>? isDisposed = null) : UntypedActor
{
    protected override void OnReceive(object message) =>
        (isDisposed?.Invoke() == true ? null : handler)?.Handle((StationEvent)message);
}

/// <summary>Runs an asynchronous delegate, one event at a time.</summary>
internal sealed class AsyncDelegateActor(Handler handler, Func<StationEvent, Task> handle) : UntypedActor
{
    protected override void OnReceive(object message)
    {
        handler.IsAwaiting = true;
        RunTask(async () =>
        {
            try
            {
                await handle((StationEvent)message).ConfigureAwait(true);
            }
            finally
            {
                handler.IsAwaiting = false;
            }
        });
    }
}

internal sealed class ActionHandler<TEvent>(Action<TEvent> handle) : IStationHandler
    where TEvent : StationEvent
{
    public void Handle(StationEvent e) => handle((TEvent)e);
}
