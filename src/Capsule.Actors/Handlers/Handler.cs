using Akka.Actor;
using Akka.Event;
using Capsule.Actors.Loop;
using Capsule.Actors.Queues;
using Capsule.Actors.Subscriptions;

namespace Capsule.Actors.Handlers;

/// <summary>A handler as it was asked for.</summary>
internal sealed record HandlerPlan(
    string Name, Type ActorType, Func<Handler, IServiceProvider, ActorBase> Create, SubscriptionOptions Options)
{
    /// <summary>The type under which <c>ActorRegistry</c> has its actor, if it was added by type.</summary>
    public Type? RegistryKey { get; init; }

    /// <summary>The one type of event that it takes, if it is a delegate.</summary>
    public Type? EventType { get; init; }

    /// <summary>A feature's actor is part of the station, so it comes back however it was stopped.</summary>
    public bool IsFeature { get; init; }
}

/// <summary>
/// A running handler: its inbox, and a thread of its own. On the shared pool, handlers that block would starve each
/// other and the sockets.
/// </summary>
internal sealed class Handler(HandlerPlan plan, DropCounter drops, bool isOffline, Lockstep? turns)
    : EventInbox(plan.Options, drops, isOffline), IConsumer, IDisposable
{
    private volatile ActorRefWithCell? _actor;
    private Task? _stuckOn;
    private HandlerScope? _scope;
    private long _untoldDrops;

    // Counting a mailbox is slow, so this counts what went in, and is corrected only when the mailbox seems full.
    private long _backlogAtMost;

    public HandlerPlan Plan => plan;

    /// <summary>Under a virtual clock, it takes turns with the station and needs no thread.</summary>
    public Lockstep? Turns => turns;

    public StationLoop Thread { get; } = turns?.Loop ?? new($"capsule-{plan.Name}", watchesFiles: false);

    /// <summary>Whether a delegate's task is still running, which an empty mailbox does not show.</summary>
    public bool IsAwaiting { get => Volatile.Read(ref field); set => Volatile.Write(ref field, value); }

    public bool HasScope => _scope is not null;

    public override int Backlog => _actor?.Underlying.NumberOfMessages ?? 0;

    /// <summary>While it has no actor, its events are counted as dropped.</summary>
    public void Attach(IActorRef? actor)
    {
        _actor = (ActorRefWithCell?)actor;
        if (Volatile.Read(ref _untoldDrops) > 0)
        {
            actor?.Tell(EventsDropped.Instance, ActorRefs.NoSender);
        }
    }

    /// <summary>How many events a feature has lost since it last asked.</summary>
    public long TakeDropCount() => Interlocked.Exchange(ref _untoldDrops, 0);

    /// <summary>Is told when disposing the handler or its services throws.</summary>
    public Action<Exception>? OnDisposeFailed { get; set; }

    /// <summary>Builds a user's class in a scope of its own, after ending the scope of the last one.</summary>
    public object Create(Type type, IServiceProvider services)
    {
        EndScope();
        var scope = _scope = new HandlerScope(services);
        try
        {
            return scope.Create(type);
        }
        catch
        {
            EndScope();
            throw;
        }
    }

    public void EndScope()
    {
        try
        {
            Interlocked.Exchange(ref _scope, null)?.End();
        }
        catch (Exception error)
        {
            OnDisposeFailed?.Invoke(error);
        }
    }

    /// <summary>For a station that has stopped. An actor keeps its scope until its system stops it.</summary>
    public Task ReleaseAsync()
    {
        var released = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        if (_scope is not { HasPlainHandler: true })
        {
            return Task.CompletedTask;
        }

        Action<Action> post = turns is null ? Thread.Post : work => turns.Post(this, work);
        post(() =>
        {
            Attach(null);
            EndScope();
            released.SetResult();
        });
        return released.Task;
    }

    public async Task FinishAsync(CancellationToken cancellationToken)
    {
        while (Backlog > 0 || IsAwaiting)
        {
            await Task.Delay(Consumers.PollInterval, cancellationToken).ConfigureAwait(false);
        }

        await (turns?.SettleAsync() ?? Thread.IdleAsync()).WaitAsync(cancellationToken).ConfigureAwait(false);
    }

    public async Task DrainAsync()
    {
        if (turns is null && _stuckOn is not { IsCompleted: false })
        {
            var idle = Thread.IdleAsync();
            await idle.WaitAsync(Lockstep.StuckAfter).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _stuckOn = idle;
        }
    }

    public void Complete()
    {
    }

    public void Dispose() => (turns is null ? Thread : null)?.Dispose();

    protected override bool TryDeliver(StationEvent happened)
    {
        if (_backlogAtMost >= Capacity)
        {
            _backlogAtMost = Backlog;
        }

        if (_actor is not { } actor || _backlogAtMost >= happened.Priority.LimitFor(QueueCapacity))
        {
            return false;
        }

        _backlogAtMost++;
        actor.Tell(happened, ActorRefs.NoSender);
        return true;
    }

    protected override void Drop()
    {
        base.Drop();
        if (plan.IsFeature && Interlocked.Increment(ref _untoldDrops) == 1)
        {
            _actor?.Tell(EventsDropped.Instance, ActorRefs.NoSender);
        }
    }

    /// <summary>Marks the place of a gap in a feature's mailbox. At most one waits there.</summary>
    public sealed record EventsDropped : IDeadLetterSuppression
    {
        public static EventsDropped Instance { get; } = new();
    }
}
