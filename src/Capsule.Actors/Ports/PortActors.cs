using Akka.Actor;
using Capsule.Actors.Events;
using Capsule.Actors.Loop;
using Capsule.Actors.Queues;
using Capsule.Actors.Sending;
using Capsule.Actors.Transports;

namespace Capsule.Actors.Ports;

/// <summary>Makes the children of a port's supervisor, handing each what it uses.</summary>
internal sealed class PortActors(
    LoopDispatcher dispatcher, EventHub events, TrafficTaps taps, PacketSources sources, DropCounters drops)
{
    private readonly StationLoop _loop = dispatcher.Loop;

    public Props Decoder(Port port) => dispatcher.PropsFor(() => new DecoderActor(port, sources, _loop, events, taps));

    public Props Encoder(Port port) => dispatcher.PropsFor(() => new EncoderActor(port, _loop, events, taps));

    /// <summary>One attempt at the device.</summary>
    public (ITransport Transport, Props Actor) Attempt(Port port)
    {
        var context = new TransportContext
        {
            Time = _loop.Clock,
            Loop = _loop,
            Diagnostics = port.Diagnostics,
            Preamble = port.Options.Preamble,
            Framing = port.Framing,
            Packets = sources.PacketsOf(port),
            Commands = sources.CommandsOf(port),
            CountDrop = () => drops.For($"clients:{port.Name}").Add(),
        };
        var transport = GuardedTransport.Create(port.Transport!, context, port.Name);
        port.StartsAtFrame = transport is IAlignedTransport { StartsAtFrame: true };
        return (transport, dispatcher.PropsFor(() => new PortActor(port, transport, context)));
    }
}
