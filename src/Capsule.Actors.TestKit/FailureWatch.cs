using Akka.Actor;
using Akka.Event;

namespace Capsule.Actors.TestKit;

/// <summary>Something of the user's threw.</summary>
/// <param name="Kind">"handler", "feature" or "actor".</param>
/// <param name="Name">Its name; for an actor, its path.</param>
/// <param name="Cause">What it threw.</param>
internal sealed record HandlerFailed(string Kind, string Name, Exception Cause) : StationEvent
{
    public bool IsOf(string? name) =>
        name is null || Name == name || Name.EndsWith($"/{name}", StringComparison.Ordinal);
}

/// <summary>Keeps the failures of handlers and of other actors until a test has expected them.</summary>
internal sealed class FailureWatch
{
    // One is enough to fail the test. Further ones are kept only so that each can be expected.
    private const int Capacity = 1024;

    private readonly Lock _gate = new();
    private readonly List<HandlerFailed> _unexpected = [];
    private readonly HashSet<string?> _allowed = [];

    public FailureWatch(Station station, Action<StationEvent> note)
    {
        var system = (ExtendedActorSystem)station.System;
        station.Consumers.OnFailure = Add;
        system.EventStream.Subscribe(new SupervisionLog(system.Provider, Add), typeof(Error));
        ((VirtualScheduler)system.Scheduler).OnFailure = cause => Add("a scheduled", "action", cause);

        void Add(string kind, string name, Exception cause)
        {
            var failure = new HandlerFailed(kind, name, cause) { Stamp = station.Loop.Now };
            lock (_gate)
            {
                if (_unexpected.Count < Capacity && !_allowed.Any(failure.IsOf))
                {
                    _unexpected.Add(failure);
                }
            }

            note(failure);
        }
    }

    public HandlerFailed? Claim(string? name)
    {
        lock (_gate)
        {
            return _unexpected.Find(failure => failure.IsOf(name)) is { } first && _unexpected.Remove(first)
                ? first
                : null;
        }
    }

    public void Allow(string? name)
    {
        lock (_gate)
        {
            _allowed.Add(name);
            _unexpected.RemoveAll(failure => failure.IsOf(name));
        }
    }

    // Akka tells of an actor's failure only in its supervisor's log.
    private sealed class SupervisionLog(IActorRefProvider provider, Action<string, string, Exception> failed)
        : MinimalActorRef
    {
        public override ActorPath Path { get; } = provider.TempPath();

        public override IActorRefProvider Provider => provider;

        protected override void TellInternal(object message, IActorRef sender)
        {
            if (message is Error { Cause: { } cause } error && error.LogClass.IsAssignableTo(typeof(SupervisorStrategy))
                && error.LogSource.IndexOf("/user/", StringComparison.Ordinal) is >= 0 and var path
                && error.LogSource[path..].Split('/') is not [_, _, "capsule"])
            {
                failed(
                    "actor",
                    error.LogSource[path..],
                    cause is ActorInitializationException ? cause.GetBaseException() : cause);
            }
        }
    }
}
