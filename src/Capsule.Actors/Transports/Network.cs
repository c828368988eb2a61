using Capsule.Actors.Transports.Sockets;

namespace Capsule.Actors.Transports;

/// <summary>Sockets, for a station's ports. An address is <c>host:port</c>, or <c>[::1]:port</c> for IPv6.</summary>
/// <remarks>Sockets carry plain frames: whoever can reach a listener can send packets to the station.</remarks>
public static class Network
{
    /// <summary>Connects to a TCP server, such as a software radio or a serial-to-Ethernet bridge.</summary>
    /// <exception cref="FormatException">The address has another form.</exception>
    public static ITransportFactory TcpClient(string address) =>
        Make("TCP", address, listens: false, (at, context) => new TcpClientTransport(at, context));

    /// <summary>Accepts up to 64 TCP clients. Each is decoded apart, and each gets every frame that is sent.</summary>
    /// <exception cref="FormatException">The address has another form.</exception>
    public static ITransportFactory TcpListener(string address) =>
        Make("TCP", address, listens: true, (at, context) => new TcpListenerTransport(at, context));

    /// <summary>Sends a datagram for each frame to one address, and hears its answers.</summary>
    /// <exception cref="FormatException">The address has another form.</exception>
    public static ITransportFactory UdpClient(string address) =>
        Make("UDP", address, listens: false, (at, context) => new UdpTransport(at, listens: false, context.CountDrop));

    /// <summary>Hears datagrams from anyone, and sends to the 64 peers that it heard last.</summary>
    /// <exception cref="FormatException">The address has another form.</exception>
    public static ITransportFactory UdpListener(string address) =>
        Make("UDP", address, listens: true, (at, context) => new UdpTransport(at, listens: true, context.CountDrop));

    private static SocketFactory Make(
        string protocol, string address, bool listens, Func<HostAndPort, TransportContext, ITransport> create) =>
        new(protocol, HostAndPort.Parse(address), listens, create);
}

internal sealed class SocketFactory(
    string protocol, HostAndPort address, bool listens, Func<HostAndPort, TransportContext, ITransport> create)
    : ITransportFactory
{
    public string Protocol => protocol;

    public HostAndPort Address => address;

    public bool Listens => listens;

    public string Description => listens ? $"{protocol} listener on {address}" : $"{protocol} to {address}";

    public ITransport Create(TransportContext context) => create(address, context);
}
