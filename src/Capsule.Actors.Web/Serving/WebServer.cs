using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Capsule.Actors.Web.Serving;

/// <summary>Kestrel on a socket that is already listening. It reads no environment and takes no signals.</summary>
internal static class WebServer
{
    // Streams cannot use these up, so a command finds a connection however many watch.
    private const int ConnectionsBesideStreams = 512;

    private static readonly TimeSpan LastWordsWithin = TimeSpan.FromMilliseconds(300);

    public static async Task RunAsync(
        Endpoints endpoints, WebOptions options, Socket socket, CancellationToken stopping)
    {
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, StationLifetime>();
        builder.WebHost.UseKestrelCore()
            .UseSockets(sockets => sockets.CreateBoundListenSocket = _ => socket)
            .ConfigureKestrel(kestrel => Configure(kestrel, options, socket));

        var app = builder.Build();
        await using (app.ConfigureAwait(false))
        {
            endpoints.MapTo(app);
            await app.StartAsync(stopping).ConfigureAwait(false);
            await Task.Delay(Timeout.Infinite, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            using var patience = new CancellationTokenSource(LastWordsWithin);
            await app.StopAsync(patience.Token).ConfigureAwait(false);
        }
    }

    private static void Configure(KestrelServerOptions kestrel, WebOptions options, Socket socket)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxRequestBodySize = Station.MaxRequestLength;
        kestrel.Limits.MaxRequestBufferSize = 2 * Station.MaxRequestLength;
        kestrel.Limits.MaxConcurrentConnections = options.MaxClients + ConnectionsBesideStreams;
        kestrel.Limits.RequestHeadersTimeout = TimeSpan.FromSeconds(10);
        kestrel.Limits.KeepAliveTimeout = TimeSpan.FromSeconds(30);
        kestrel.Listen(socket.LocalEndPoint!, listener =>
        {
            // On a connection of its own, an abort never waits behind telemetry.
            listener.Protocols = HttpProtocols.Http1;
            if (options.Certificate is { } certificate)
            {
                listener.UseHttps(new HttpsConnectionAdapterOptions
                {
                    ServerCertificate = certificate,
                    ServerCertificateChain = options.Chain,
                });
            }
        });
    }

    private sealed class StationLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
