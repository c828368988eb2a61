using Akka.Actor;

namespace Capsule.Actors.Handlers;

/// <summary>A handler that gathers output, and wants to know when there is nothing more to add for now.</summary>
internal interface IBatchingHandler : IStationHandler
{
    void Flush();
}

/// <summary>Runs an <see cref="IStationHandler"/>.</summary>
internal sealed class DelegateActor(IStationHandler handler) : UntypedActor
{
    private readonly IBatchingHandler? _batching = handler as IBatchingHandler;
    private readonly ActorCell _cell = (ActorCell)Context;

    protected override void OnReceive(object message)
    {
        handler.Handle((StationEvent)message);
        if (_batching is not null && !_cell.HasMessages)
        {
            _batching.Flush();
        }
    }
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
