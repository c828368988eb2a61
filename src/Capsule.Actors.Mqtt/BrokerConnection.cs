using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using Capsule.Actors.Transports.Sockets;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace Capsule.Actors.Mqtt;

/// <summary>One connection to a broker. It subscribes to nothing, so nothing can come in this way.</summary>
internal sealed class BrokerConnection(MqttOptions options, HostAndPort broker) : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly IMqttClient _client = new MqttClientFactory().CreateMqttClient();
#pragma warning disable CA2213 // It has no timer, and the client may report its end after it was disposed.
    private readonly CancellationTokenSource _lost = new();
#pragma warning restore CA2213
    private bool _wasOpen;

    /// <summary>Cancelled when the connection breaks.</summary>
    public CancellationToken Lost => _lost.Token;

    public async Task OpenAsync(CancellationToken cancellationToken)
    {
        _client.DisconnectedAsync += _ => _lost.CancelAsync();
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        patience.CancelAfter(Patience);
        var answer = await _client.ConnectAsync(ClientOptions(), patience.Token).ConfigureAwait(false);
        _wasOpen = answer.ResultCode switch
        {
            MqttClientConnectResultCode.Success => true,
            MqttClientConnectResultCode.BadUserNameOrPassword or MqttClientConnectResultCode.NotAuthorized =>
                throw new RefusedException($"{broker} refuses this user; check username and password"),
            var other => throw new RefusedException($"{broker} refuses the connection ({other}); see its log"),
        };
    }

    /// <summary>Completes when it is written, or if it must arrive, when the broker has confirmed it.</summary>
    public Task PublishAsync(string topic, byte[] payload, bool mustArrive, CancellationToken cancellationToken) =>
        _client.PublishAsync(
            new MqttApplicationMessage
            {
                Topic = topic,
                PayloadSegment = payload,
                QualityOfServiceLevel =
                    mustArrive ? MqttQualityOfServiceLevel.AtLeastOnce : MqttQualityOfServiceLevel.AtMostOnce,
            },
            cancellationToken);

    public Task CloseAsync(CancellationToken cancellationToken) =>
        _client.DisconnectAsync(new MqttClientDisconnectOptions(), cancellationToken);

    /// <summary>A failure in words for an operator.</summary>
    public string Explain(Exception error) => error switch
    {
        RefusedException => error.Message,
        _ when _wasOpen => $"the connection to {broker} was lost",
        _ when CauseOf<AuthenticationException>(error) is not null =>
            $"TLS with {broker} failed; check that its certificate has this host's name, and set ca-certificate",
        _ when CauseOf<SocketException>(error) is { SocketErrorCode: not SocketError.ConnectionReset } cause =>
            broker.Explain(cause).Message,
        _ => $"{broker} does not answer as a broker; check the port, and whether it needs tls",
    };

    public void Dispose() => _client.Dispose();

    private static T? CauseOf<T>(Exception? error)
        where T : Exception => error is null ? null : error as T ?? CauseOf<T>(error.InnerException);

    // Every broker speaks 3.1.1, and takes a client id of up to 23 letters and digits.
    private MqttClientOptions ClientOptions()
    {
        var client = new MqttClientOptionsBuilder().WithTcpServer(broker.Host, broker.Port)
            .WithProtocolVersion(MqttProtocolVersion.V311).WithClientId($"capsule{Guid.NewGuid():N}"[..23])
            .WithKeepAlivePeriod(Patience).WithTimeout(Patience);
        client = options.Username is null ? client : client.WithCredentials(options.Username, options.Password);
        return (options.Tls ? client.WithTlsOptions(ConfigureTls) : client).Build();
    }

    private void ConfigureTls(MqttClientTlsOptionsBuilder tls)
    {
        // A launch site has no internet to ask about revocation.
        tls.UseTls().WithTargetHost(broker.Host).WithRevocationMode(X509RevocationMode.NoCheck);
        _ = options.CaCertificates is { } authorities ? tls.WithTrustChain(authorities) : tls;
    }

    private sealed class RefusedException(string message) : Exception(message);
}
