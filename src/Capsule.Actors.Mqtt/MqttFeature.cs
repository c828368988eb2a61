using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Capsule.Actors.Settings;
using Capsule.Actors.Transports.Sockets;

namespace Capsule.Actors.Mqtt;

/// <summary>Joins the <c>mqtt</c> section with what C# has said, and checks the result.</summary>
internal sealed class MqttFeature(MqttOptions? defaults) : IStationFeature
{
    private const int SmallestBuffer = 1 << 10, LongestText = 1024;

    public string Section => "mqtt";

    public IStationPart? Configure(Setting? section, IStationPlan plan)
    {
        if ((section is null ? defaults : Read(section)) is not { } options)
        {
            return null;
        }

        var broker = HostAndPort.TryParse(options.Broker) ?? throw new PlanException(
            "broker", $"{UserText.Quote(options.Broker)} is no address; write host:port, as in \"127.0.0.1:1883\"");
        if (Fault(options) is var (key, message))
        {
            throw new PlanException(key, message);
        }

        // Whoever listens at the broker would take a replay for a flight.
        return plan.IsOffline ? null : new MqttPart(options, broker);
    }

    private MqttOptions Read(Setting section)
    {
        section.AllowOnly("broker", "topic", "username", "password", "tls", "ca-certificate", "buffer", "max-age");
        var given = defaults ?? new(section.Required("broker", "\"127.0.0.1:1883\"").AsString());
        var authorities = section["ca-certificate"] is { } file ? ReadCertificates(file) : null;
        return given with
        {
            Broker = section["broker"]?.AsString() ?? given.Broker,
            Topic = section["topic"]?.AsString() ?? given.Topic,
            Username = section["username"]?.AsString() ?? given.Username,
            Password = section["password"]?.AsString() ?? given.Password,
            Tls = section["tls"]?.AsBoolean() ?? (given.Tls || authorities is not null),
            CaCertificates = authorities ?? given.CaCertificates,
            Buffer = section["buffer"]?.AsSize() ?? given.Buffer,
            MaxAge = section["max-age"]?.AsDuration() ?? given.MaxAge,
        };
    }

    private static X509Certificate2Collection ReadCertificates(Setting file)
    {
        var all = new X509Certificate2Collection();
        try
        {
            all.ImportFromPemFile(file.AsPath());
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException or CryptographicException)
        {
            throw file.Error($"cannot read the certificate ({cause.Message}); check the path", cause);
        }

        return all.Count > 0 ? all : throw file.Error($"{file.AsPath()} holds no certificate; name a PEM file");
    }

    private static (string Key, string Message)? Fault(MqttOptions options) => options switch
    {
        { Topic: var topic } when topic is "" or ['$', ..] or [.., '/'] or { Length: > LongestText }
            || topic.Any(letter => letter != '/' && !MqttPart.FitsTopic(letter)) => ("topic",
            $"{UserText.Quote(topic)} cannot start a topic; write levels such as range/pad, without '+', '#' or '$'"),
        { Username.Length: 0 or > LongestText } => ("username", $"username must have 1 to {LongestText} characters"),
        { Password.Length: 0 or > LongestText } => ("password",
            $"password must have 1 to {LongestText} characters; if it comes from a variable, check that it is set"),
        { Username: null, Password: not null } => ("password", "MQTT takes no password without a name; add username"),
        { Tls: false, CaCertificates: not null } => ("tls", "a certificate is of no use without TLS; turn tls on"),
        { Buffer: < SmallestBuffer } => ("buffer", $"buffer must be at least {SmallestBuffer} bytes"),
        { MaxAge.Ticks: <= 0 } => ("max-age", "max-age must be longer than zero"),
        _ => null,
    };
}
