using System.Security.Cryptography.X509Certificates;

namespace Capsule.Actors.Mqtt;

/// <summary>Where a station's events are published. Each property is a key of the <c>mqtt</c> section.</summary>
/// <param name="Broker"><c>host:port</c>.</param>
public sealed record MqttOptions(string Broker)
{
    /// <summary>What every topic starts with.</summary>
    public string Topic { get; init; } = "capsule";

    /// <summary>The user's name, if the broker asks for one.</summary>
    public string? Username { get; init; }

    /// <summary>That user's password.</summary>
    public string? Password { get; init; }

    /// <summary>Whether the connection is encrypted, and the broker's certificate checked.</summary>
    public bool Tls { get; init; }

    /// <summary>The authorities that the broker's certificate may come from, in place of the system's.</summary>
    public X509Certificate2Collection? CaCertificates { get; init; }

    /// <summary>How many bytes may wait for the broker. Beyond that, new events are dropped and counted.</summary>
    public long Buffer { get; init; } = 4 << 20;

    /// <summary>A packet or text that has waited longer than this is dropped and counted. Other events wait.</summary>
    public TimeSpan MaxAge { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>Leaves out the password, which must not reach a log.</summary>
    public override string ToString() => $"{nameof(MqttOptions)} {{ {nameof(Broker)} = {Broker} }}";
}
