using Akka.Actor;
using Akka.Event;
using Capsule.Actors.Sending;
using Capsule.Actors.Stations;
using Capsule.Actors.Timing;
using Capsule.Actors.Transports;

namespace Capsule.Actors.Ports;

/// <summary>
/// Keeps one port alive, for ever. The decoder and encoder last as long as it does; the port actor and its transport
/// are made anew for each attempt. Akka's own backoff supervisor gives up on a child that fails to start, and runs on
/// a scheduler that cannot be virtual.
/// </summary>
internal sealed class PortSupervisor(Port port, StationCore station) : UntypedActor
{
    private const int ReadSize = 4096;

    // A driver that hangs in close must not keep the port from ever trying again.
    private static readonly TimeSpan CloseTimeout = TimeSpan.FromSeconds(2);

    private readonly Backoff _backoff = new(port.Options.RestartMin, port.Options.RestartMax, port.Name);
    private readonly List<TaskCompletionSource> _awaitingRelease = [];
    private Deadline _deadline = null!;
    private IActorRef _encoder = ActorRefs.Nobody;
    private IActorRef _attempt = ActorRefs.Nobody;
    private ITransport? _transport;
    private Goal _goal = Goal.Run;
    private PortState? _announced;
    private string? _logged;
    private long _openedAt;
    private bool _skipsWait;

    public enum Goal
    {
        Run,
        Pause,
        Unplug,
        Stop,
    }

    protected override void PreStart()
    {
        var self = Self;
        _deadline = new Deadline(station.Clock, () => self.Tell(Ring.Instance, ActorRefs.NoSender));
        port.Decoder = Context.ActorOf(station.OnLoop(() => new DecoderActor(port, station)), "decoder");
        if (port.Transport is null)
        {
            port.Outbox.Close("nothing is transmitted from a capture or a recording");
            Become(Idle);
            return;
        }

        port.Diagnostics.Warned = warning => station.Log.Warning("Port {0}: {1}", port.Name, warning);
        _encoder = Context.ActorOf(station.OnLoop(() => new EncoderActor(port, station)), "encoder");
        Attempt();
    }

    protected override SupervisorStrategy SupervisorStrategy()
    {
        var self = Self;
        return new ReportingStrategy((child, error) =>
        {
            var isAttempt = child.Path.Name is not ("decoder" or "encoder");
            if (isAttempt)
            {
                self.Tell(new Failed(error), child);
            }
            else
            {
                station.Log.Error(error, "The {0} of port {1} failed.", child.Path.Name, port.Name);
            }

            return isAttempt ? Directive.Stop : Directive.Resume;
        });
    }

    private void Running(object message)
    {
        switch (message)
        {
            case PortActor.Opened when Sender.Equals(_attempt):
                _openedAt = station.Clock.GetTimestamp();
                _encoder.Tell(new EncoderActor.Connect(_transport!));
                Announce(PortState.Open, reason: null);
                _attempt.Tell(PortActor.ReadNext.Instance);
                break;
            case Failed failed when Sender.Equals(_attempt) || failed.Transport == _transport:
                Fail(failed.Error);
                break;
            case Aim { Goal: not Goal.Run } aim:
                Take(aim);
                Release();
                break;
            default:
                OnReceive(message);
                break;
        }
    }

    private void Releasing(object message)
    {
        switch (message)
        {
            case Closed closed when closed.Transport == _transport:
            case Ring when _deadline.HasPassed():
                _transport = null;
                Rest();
                break;
            case Aim aim:
                Take(aim);
                break;
            default:
                OnReceive(message);
                break;
        }
    }

    // Without a device: backing off, paused, or fed from a file.
    private void Idle(object message)
    {
        switch (message)
        {
            case Ring when _deadline.HasPassed():
            case TryNow when _goal == Goal.Run:
                _deadline.Clear();
                Attempt();
                break;
            case Aim aim when port.Transport is not null || aim.Goal == Goal.Stop:
                Take(aim);
                Rest();
                break;
            default:
                OnReceive(message);
                break;
        }
    }

    // Shared by every state: a goal that is met already, or a late word from an attempt that has ended.
    protected override void OnReceive(object message)
    {
        _skipsWait |= message is TryNow;
        (message as Aim)?.Reached.TrySetResult();
    }

    protected override void PostStop()
    {
        _deadline.Dispose();
        port.Outbox.Close($"port {port.Name} has stopped");
        _ = CloseAsync(_transport).AsTask();
        port.Stopped.SetResult();
    }

    private void Attempt()
    {
        Become(Running);
        try
        {
            var transport = _transport = port.Transport!.Create(station.TransportContextFor(port));
            _attempt = Context.ActorOf(
                station.OnLoop(() => new PortActor(port, transport, new byte[ReadSize], station.Clock)));
        }
        catch (Exception error)
        {
            Fail(error);
        }
    }

    private void Fail(Exception error)
    {
        // A device that opens and drops at once must not be hammered, so only a lasting connection resets the waits.
        if (port.State == PortState.Open && station.Clock.GetElapsedTime(_openedAt) >= port.Options.RestartMax)
        {
            _backoff.Reset();
        }

        Announce(PortState.Down, error.Message);
        Release();
    }

    private void Take(Aim aim)
    {
        _awaitingRelease.Add(aim.Reached);
        if (_goal == Goal.Stop)
        {
            return;
        }

        _goal = aim.Goal;
        _skipsWait |= _goal != Goal.Run;
        if (_goal == Goal.Pause)
        {
            Announce(PortState.Paused, "paused on request");
        }
        else if (_goal == Goal.Unplug)
        {
            Announce(PortState.Down, "unplugged by a rig");
        }
        else if (_goal == Goal.Stop)
        {
            port.Outbox.Close($"port {port.Name} has stopped");
            _encoder.Tell(new EncoderActor.Disconnect("the port was stopped"));
        }
    }

    private void Release()
    {
        var transport = _transport;
        if (!_attempt.IsNobody())
        {
            Context.Stop(_attempt);
        }

        _attempt = ActorRefs.Nobody;
        _deadline.SetAfter(CloseTimeout);
        Become(Releasing);
        CloseAsync(transport).TellOutcome(Self, _ => new Closed(transport));
    }

    private void Rest()
    {
        Become(Idle);
        _deadline.Clear();
        if (_goal == Goal.Stop)
        {
            // The decoder judges what it holds, and then asks for the stop.
            port.Decoder.Tell(new DecoderActor.Finish());
            return;
        }

        if (_goal == Goal.Run && _skipsWait)
        {
            _skipsWait = false;
            _backoff.Reset();
            Attempt();
        }
        else if (_goal == Goal.Run)
        {
            _deadline.SetAfter(_backoff.Next());
        }

        _awaitingRelease.ForEach(waiter => waiter.TrySetResult());
        _awaitingRelease.Clear();
    }

    private void Announce(PortState state, string? reason)
    {
        port.SetState(state, reason);
        if (state == PortState.Open)
        {
            port.Outbox.Open();
        }
        else
        {
            port.Outbox.Close($"port {port.Name} is {(state == PortState.Down ? $"down: {reason}" : "paused")}");
            _encoder.Tell(new EncoderActor.Disconnect(reason!));
        }

        if (state == PortState.Down && reason != _logged)
        {
            station.Log.Warning("Port {0} is down, and will be retried: {1}", port.Name, reason);
        }

        // Through the decoder, so that the event keeps its place among the packets.
        if (state != _announced)
        {
            port.Counters.Restarts += state == PortState.Down ? 1 : 0;
            port.Decoder.Tell(new PortStateChanged(port.Name, state, reason) { Stamp = station.Now });
        }

        (_announced, _logged) = (state, reason);
    }

    private static async ValueTask CloseAsync(ITransport? transport)
    {
        if (transport is not null)
        {
            await transport.DisposeAsync().ConfigureAwait(false);
        }
    }

    /// <summary>
    /// Sets the goal. <paramref name="Reached"/> completes once the device is let go, or is being tried again.
    /// </summary>
    public sealed record Aim(Goal Goal, TaskCompletionSource Reached) : IDeadLetterSuppression;

    /// <summary>The attempt threw, or the encoder could not write to <see cref="Transport"/>.</summary>
    public sealed record Failed(Exception Error, ITransport? Transport = null) : IDeadLetterSuppression;

    /// <summary>The device is known to be back, so the rest of the wait is skipped.</summary>
    public sealed record TryNow : IDeadLetterSuppression;

    private sealed record Closed(ITransport? Transport) : IDeadLetterSuppression;
}
