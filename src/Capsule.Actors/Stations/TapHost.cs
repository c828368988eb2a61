using Akka.Event;
using Capsule.Actors.Events;
using Capsule.Actors.Loop;
using Capsule.Actors.Ports;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Stations;

/// <summary>Calls a feature's tap on the station's thread, and keeps its faults away from the ports.</summary>
internal sealed class TapHost(IStationTap tap, string section, StationLoop loop, EventHub events, ILoggingAdapter log)
    : ITrafficTap, IEventSink, IThreadPoolWorkItem
{
    private readonly string _culprit = $"the tap of feature {section}";
    private bool _isDecoding;
    private bool _hasFailed;

    public void OnRead(Port port, int peer, ReadOnlySpan<byte> bytes, Stamp stamp)
    {
        if (!_isDecoding)
        {
            _isDecoding = true;
            loop.Post(this);
        }

        Call(new PortBytes(port.Description, peer, bytes, stamp), static (tap, read) => tap.OnRead(read));
    }

    /// <summary>Runs when the decoder has finished with the read.</summary>
    void IThreadPoolWorkItem.Execute()
    {
        _isDecoding = false;
        Call(0, static (tap, _) => tap.OnDecoded());
    }

    public void OnWritten(Port port, ReadOnlySpan<byte> bytes, Stamp stamp) =>
        Call(new PortBytes(port.Description, peer: 0, bytes, stamp), static (tap, written) => tap.OnWritten(written));

    public void OnEvent(StationEvent happened)
    {
        if (!happened.IsTraffic)
        {
            Call(happened, static (tap, e) => tap.OnEvent(e));
            return;
        }

        // Reading the clock twice for each packet would cost more than most taps do.
        try
        {
            tap.OnEvent(happened);
        }
        catch (Exception error)
        {
            Report(error);
        }
    }

    private void Call<T>(T argument, Action<IStationTap, T> call)
        where T : allows ref struct
    {
        using var timed = new UserCallback(_culprit);
        try
        {
            call(tap, argument);
        }
        catch (Exception error)
        {
            Report(error);
        }
    }

    // Only once: it may throw on every read, and on this report too.
    private void Report(Exception error)
    {
        if (!_hasFailed)
        {
            _hasFailed = true;
            log.Error(error, "The tap of feature {0} failed.", section);
            events.Report($"{_culprit} threw {error.GetType().Name} and goes on: {error.Message}");
        }
    }
}
