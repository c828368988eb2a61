using Akka.Actor;
using Akka.Event;
using Capsule.Actors.Events;
using Capsule.Actors.Loop;
using Capsule.Actors.Supervision;

namespace Capsule.Actors.Ports;

/// <summary>A port as a member of <c>/user/capsule/ports</c>. Only stopping the port ends its supervisor.</summary>
internal sealed class SupervisedPort : ISupervised
{
    private readonly Port _port;
    private readonly PortAnnouncer _announcer;

    public SupervisedPort(Port port, PortActors actors, LoopDispatcher dispatcher, EventHub events, ILoggingAdapter log)
    {
        (_port, _announcer) = (port, new PortAnnouncer(port, dispatcher.Loop, events, log));
        port.Diagnostics.Warned = warning => log.Warning("Port {0}: {1}", port.Name, warning);
        Props = dispatcher.PropsFor(() => new PortSupervisor(port, actors, _announcer, dispatcher.Loop));
    }

    public string Name => _port.Name;

    public Props Props { get; }

    public void OnCreated(IActorRef actor)
    {
    }

    public Directive OnFailure(Exception error)
    {
        _announcer.Log.Error(error, "The supervisor of port {0} failed.", Name);
        return Directive.Stop;
    }

    public TimeSpan? OnTerminated(bool withGroup)
    {
        if (_port.Target == PortTarget.Stopped)
        {
            _port.Stopped.TrySetResult();
            return null;
        }

        _announcer.ReportStopped("supervisor");
        return _port.Options.RestartMin;
    }
}
