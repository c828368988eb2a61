using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace Capsule.Actors.Transports.Sockets;

/// <summary>An address as it was written. A name is looked up anew on every try.</summary>
/// <param name="Host">A name or an IP address.</param>
/// <param name="Port">The port's number.</param>
public sealed record HostAndPort(string Host, int Port)
{
    internal const string Form = "host:port with a port from 1 to 65535, as in \"127.0.0.1:9000\" or \"[::1]:9000\"";

    /// <summary>Whether only this machine can reach it.</summary>
    public bool IsLoopback => IPAddress.TryParse(Host, out var address)
        ? IPAddress.IsLoopback(address)
        : Host.Equals("localhost", StringComparison.OrdinalIgnoreCase);

    internal static HostAndPort Parse(string text) =>
        TryParse(text) ?? throw new FormatException($"'{text}' is not {Form}.");

    /// <summary>
    /// Reads <c>host:port</c>, or gives null. A port alone means this machine only, so that nothing is opened to the
    /// network by accident.
    /// </summary>
    public static HostAndPort? TryParse(string text, int lowestPort = 1)
    {
        text = text.Trim();
        var colon = text.LastIndexOf(':');
        var host = (colon < 0 ? "127.0.0.1" : text[..colon]) switch
        {
            ['[', .. var inner, ']'] => Uri.CheckHostName(inner) == UriHostNameType.IPv6 ? inner : null,

            // The system would read "10.1" as 10.0.0.1, and "010.0.0.1" as 8.0.0.1.
            var digits when digits.All(letter => char.IsAsciiDigit(letter) || letter == '.') =>
                IPAddress.TryParse(digits, out var address) && address.ToString() == digits ? digits : null,
            var name => Uri.CheckHostName(name) == UriHostNameType.Dns ? name : null,
        };
        return host is not null
            && ushort.TryParse(text.AsSpan(colon + 1), NumberStyles.None, CultureInfo.InvariantCulture, out var port)
            && port >= lowestPort
                ? new HostAndPort(host, port)
                : null;
    }

    /// <summary>Looks the host up. IPv4 comes first, which is what small devices speak.</summary>
    public async Task<IPEndPoint[]> ResolveAsync(CancellationToken cancellationToken)
    {
        var addresses = IPAddress.TryParse(Host, out var literal)
            ? [literal]
            : await Dns.GetHostAddressesAsync(Host, cancellationToken).ConfigureAwait(false);
        return addresses.Length == 0
            ? throw new SocketException((int)SocketError.HostNotFound)
            : [.. addresses.OrderBy(address => address.AddressFamily).Select(address => new IPEndPoint(address, Port))];
    }

    /// <summary>What an operator reads when a socket at this address fails: the cause, then a hint.</summary>
    public IOException Explain(SocketException cause) => new(cause.SocketErrorCode switch
    {
        SocketError.ConnectionRefused => $"nothing listens at {this}; start the other side, or check the address",
        SocketError.HostNotFound or SocketError.TryAgain or SocketError.NoData =>
            $"the name {Host} is not known; check it, or write the IP address",
        SocketError.AddressAlreadyInUse => $"{this} is in use by another program; stop it, or choose another port",
        SocketError.AddressNotAvailable =>
            $"{Host} is not an address of this machine; check the network, or use 127.0.0.1",
        SocketError.AccessDenied => $"permission to use {this} is denied; choose a port above 1023",
        SocketError.TimedOut or SocketError.HostUnreachable or SocketError.NetworkUnreachable =>
            $"{this} does not answer; check the network and the other side's power",
        SocketError.ConnectionReset or SocketError.Shutdown => $"{this} closed the connection",
        _ => $"{this} failed: {cause.Message}",
    }, cause);

    /// <summary>The address as <c>host:port</c>.</summary>
    public override string ToString() =>
        Host.Contains(':', StringComparison.Ordinal) ? $"[{Host}]:{Port}" : $"{Host}:{Port}";
}
