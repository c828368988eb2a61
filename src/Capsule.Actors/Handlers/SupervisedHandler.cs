using Akka.Actor;
using Akka.Event;
using Akka.Hosting;
using Capsule.Actors.Events;
using Capsule.Actors.Loop;
using Capsule.Actors.Subscriptions;
using Capsule.Actors.Supervision;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Handlers;

/// <summary>Restarts a handler that throws, with its mailbox kept, and retries one that cannot be built.</summary>
internal sealed class SupervisedHandler : ISupervised
{
    // A handler may throw on every packet, and on the report of that too.
    private static readonly TimeSpan BetweenReports = TimeSpan.FromSeconds(10);

    private readonly Handler _handler;
    private readonly Backoff _backoff;
    private readonly ActorSystem _system;
    private readonly Consumers _consumers;
    private readonly EventHub _events;
    private readonly TimeProvider _clock;
    private readonly ILoggingAdapter _log;
    private long _quietUntil = long.MinValue;
    private long _failures;
    private bool _isAdded;
    private bool _retries;

    public SupervisedHandler(
        Handler handler,
        ActorSystem system,
        IServiceProvider services,
        Consumers consumers,
        EventHub events,
        TimeProvider clock)
    {
        (_handler, _system, _consumers, _events, _clock) = (handler, system, consumers, events, clock);
        _backoff = new Backoff(TimeSpan.FromMilliseconds(100), BetweenReports, Name);
        _log = Logging.GetLogger(system, $"capsule.{Noun}s.{Name}");
        var dispatcher = $"capsule.{Noun}s.{Uri.EscapeDataString(Name)}";
        Props = LoopDispatcher.Register(system, dispatcher, handler.Thread, handler.Turns)
            .PropsFor(Plan.ActorType, () => Plan.Create(handler, services), handler.EndScope);
        handler.OnDisposeFailed = error => _log.Error(error, "Disposing the handler {0} failed.", Name);
        system.RegisterOnTermination(handler.Dispose);
    }

    public string Name => Plan.Name;

    public Props Props { get; }

    private HandlerPlan Plan => _handler.Plan;

    private string Noun => Plan.IsFeature ? "feature" : "handler";

    public void OnCreated(IActorRef actor)
    {
        _consumers.NoteSupervision();
        _handler.Attach(actor);
        if (Plan.RegistryKey is { } key)
        {
            ActorRegistry.For(_system).TryRegister(key, actor, overwrite: true);
        }

        if (!_isAdded)
        {
            _isAdded = true;
            _consumers.Add(_handler);
        }
    }

    public Directive OnFailure(Exception error)
    {
        _consumers.NoteSupervision();
        _retries = error is ActorInitializationException or RetryLaterException;
        var cause = _retries ? error.GetBaseException() : error;
        _consumers.OnFailure?.Invoke(Noun, Name, cause);
        var directive = Plan.Options.Decider.Decide(cause, Directive.Restart, $"the decider of {Noun} {Name}");
        var stops = directive is Directive.Stop or Directive.Escalate;
        _retries &= !stops;
        Report(cause, stops ? "is stopped" : directive == Directive.Resume && !_retries ? "goes on" : "is restarted");
        return stops || _retries ? Directive.Stop : directive;
    }

    public TimeSpan? OnTerminated(bool withGroup)
    {
        _consumers.NoteSupervision();
        _handler.Attach(null);
        (var retries, _retries) = (_retries, false);
        if (retries || withGroup || Plan.IsFeature)
        {
            return _backoff.Next();
        }

        // An actor that stops itself wants no more, and a PoisonPill looks just the same.
        _log.Warning("Handler {0} has stopped, and gets no more events.", Name);
        _consumers.Remove(_handler);
        _handler.Dispose();
        return null;
    }

    private void Report(Exception error, string consequence)
    {
        _failures++;
        if (_clock.GetTimestamp() >= _quietUntil)
        {
            _quietUntil = _clock.After(BetweenReports);
            _log.Error(error, "The {0} {1} failed.", Noun, Name);
            _events.Report(FormattableString.Invariant(
                $"{Noun} {Name} threw {error.GetType().Name} and {consequence} (failure {_failures}): ")
                + error.Message);
        }
    }
}

/// <summary>An actor's failure after which it is made again only when a backoff has passed.</summary>
internal sealed class RetryLaterException(Exception cause) : Exception(cause.Message, cause);
