using System.Net.Http.Headers;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using System.Text.Json.Nodes;
using Capsule.Actors.Settings;
using Capsule.Actors.Web;
using Capsule.Actors.Web.Serving;
using Capsule.Cli.Shell;

namespace Capsule.Cli.Web;

/// <summary>The way to a running station.</summary>
/// <param name="Url">Its address.</param>
/// <param name="Token">Its token, if it has one.</param>
/// <param name="Trusted">Its certificate, which is believed even if no authority signed it.</param>
internal sealed record StationClient(Uri Url, string? Token = null, X509Certificate2Collection? Trusted = null)
{
    private const int MaxAnswer = 1 << 20;

    /// <summary>Reads nothing but the <c>web</c> section, so that an abort never waits for a compiler.</summary>
    public static StationClient FromSettings(string path, Uri? url)
    {
        var root = SettingsFile.Load(path);
        var web = root["capsule"]?[WebSettings.Section];
        if (web is null)
        {
            return new(url ?? throw ToolException.Usage(
                $"{path} has no web section, so its station takes no commands; add web {{}} to it, or give --url"));
        }

        var trusted =
            web["certificate"] is { } file ? Trust(file.AsPath(), web["certificate-password"]?.AsString()) : null;
        web.Locate(() => url ??= UrlOf(web["listen"]?.AsString(), trusted is not null));
        return new(url!, web["token"]?.AsString(), trusted);
    }

    public static Uri UrlOf(string? listen, bool isSecure = false) =>
        WebSettings.AddressOf(listen ?? WebOptions.DefaultListen) is { Port: > 0 } address
            ? WebPart.UrlOf(address, isSecure)
            : throw ToolException.Usage("the station took any free port; give the address that it printed as --url");

    public static X509Certificate2Collection Trust(string path, string? password = null)
    {
        try
        {
            return CertificateFile.ReadAll(path, password);
        }
        catch (CryptographicException cause)
        {
            throw ToolException.Usage(
                $"{path} holds no certificate ({cause.Message}); name the station's PEM file", cause);
        }
    }

    /// <summary>Posts a request once, and gives the event that answers it.</summary>
    public async Task<(bool Succeeded, JsonElement Event)> SendAsync(JsonObject request, CancellationToken stop)
    {
        using var http = Connect();
        using var body = new StringContent(request.ToJsonString(), new MediaTypeHeaderValue("application/json"));
        try
        {
            using var answer = await http.PostAsync(new Uri(Url, "api/send"), body, stop);
            return EventIn(await answer.Content.ReadAsByteArrayAsync(stop)) is { } happened
                ? (answer.IsSuccessStatusCode, happened)
                : throw ToolException.Failed(
                    $"what answers at {Url} is no station (HTTP {(int)answer.StatusCode}); check the address");
        }
        catch (Exception cause) when (cause is HttpRequestException or OperationCanceledException)
        {
            throw ToolException.Failed(Explain(cause, stop), cause);
        }
    }

    private static JsonElement? EventIn(byte[] answer)
    {
        try
        {
            return JsonElement.Parse(answer) is { ValueKind: JsonValueKind.Object } json
                && json.TryGetProperty("type", out _)
                ? json
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private string Explain(Exception cause, CancellationToken stop) => cause switch
    {
        _ when stop.IsCancellationRequested =>
            "stopped waiting; the request may still be under way, and --cancel takes it back",
        HttpRequestException { HttpRequestError: HttpRequestError.SecureConnectionError } =>
            $"nothing was sent: {Url} has no certificate that is trusted here; name its file with --certificate",
        OperationCanceledException
            or HttpRequestException { HttpRequestError: HttpRequestError.ConnectionError }
            or HttpRequestException { HttpRequestError: HttpRequestError.NameResolutionError } =>
            $"nothing was sent: no station answers at {Url}; start one that has a web section, or give -c or --url",
        _ => $"{Url} gave no answer ({cause.GetBaseException().Message}); the request may or may not have been sent",
    };

    // No proxy and no redirect: the token and the order go to this address or nowhere.
    private HttpClient Connect() => new(new SocketsHttpHandler
    {
        UseProxy = false,
        AllowAutoRedirect = false,
        ConnectTimeout = TimeSpan.FromSeconds(5),
        SslOptions =
        {
            RemoteCertificateValidationCallback = (_, shown, _, errors) => errors == SslPolicyErrors.None
                || (shown is not null
                    && Trusted?.Any(known => known.RawData.SequenceEqual(shown.GetRawCertData())) == true),
        },
    })
    {
        Timeout = Timeout.InfiniteTimeSpan,
        MaxResponseContentBufferSize = MaxAnswer,
        DefaultRequestHeaders =
        {
            Authorization = Token is null ? null
                : WebSettings.IsToken(Token) ? new("Bearer", Token)
                : throw ToolException.Usage("the token is empty, or has spaces or letters outside ASCII; check it"),
        },
    };
}
