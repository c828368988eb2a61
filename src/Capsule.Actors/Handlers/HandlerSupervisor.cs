using Akka.Actor;
using Akka.Event;
using Capsule.Actors.Loop;
using Capsule.Actors.Ports;
using Capsule.Actors.Stations;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Handlers;

/// <summary>Restarts a handler that throws, with its mailbox kept, and retries one that cannot be built.</summary>
internal sealed class HandlerSupervisor(HandlerPlan plan, StationCore station) : UntypedActor
{
    // A handler may throw on every packet, and on the report of that too.
    private static readonly TimeSpan BetweenReports = TimeSpan.FromSeconds(10);

    private readonly Backoff _backoff = new(TimeSpan.FromMilliseconds(100), BetweenReports, plan.Name);
    private Handler _handler = null!;
    private Deadline _deadline = null!;
    private string _dispatcher = "";
    private long _quietUntil = long.MinValue;
    private long _failures;
    private bool _retrying;

    protected override void PreStart()
    {
        var self = Self;
        _deadline = new Deadline(station.Clock, () => self.Tell(Ring.Instance, ActorRefs.NoSender));
        _handler = new Handler(plan, station);
        _dispatcher = LoopDispatcher.Register(Context.System, $"capsule.handlers.{Self.Path.Name}", _handler.Thread);
        Build();
        station.Consumers.Add(_handler);
    }

    protected override SupervisorStrategy SupervisorStrategy() => new ReportingStrategy((_, error) =>
    {
        station.Consumers.NoteSupervision();
        _retrying = error is ActorInitializationException;
        Report(_retrying ? error.GetBaseException() : error);
        return _retrying ? Directive.Stop : Directive.Restart;
    });

    protected override void OnReceive(object message)
    {
        station.Consumers.NoteSupervision();
        switch (message)
        {
            case Terminated when _retrying:
                _retrying = false;
                _handler.Attach(null);
                _deadline.SetAfter(_backoff.Next());
                break;
            case Terminated:
                Context.Stop(Self); // It stopped itself, so it wants no more.
                break;
            case Ring when _deadline.HasPassed():
                Build();
                break;
        }
    }

    protected override void PostStop()
    {
        station.Consumers.Remove(_handler);
        _deadline.Dispose();
        _handler.Dispose();
    }

    private void Build()
    {
        var props = ActorFactory.Props(plan.ActorType, () => plan.Create(_handler, station.Services));
        _handler.Attach(Context.Watch(Context.ActorOf(props.WithDispatcher(_dispatcher))));
    }

    private void Report(Exception error)
    {
        _failures++;
        if (station.Clock.GetTimestamp() >= _quietUntil)
        {
            _quietUntil = station.Clock.After(BetweenReports);
            station.Log.Error(error, "Handler {0} failed.", plan.Name);
            station.Report(FormattableString.Invariant(
                $"handler {plan.Name} threw {error.GetType().Name} and is restarted (failure {_failures}): ")
                + error.Message);
        }
    }
}
