using Capsule.Actors.Web.Serving;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Capsule.Actors.Web;

/// <summary>Plugs the HTTP API and the operator console into a station.</summary>
public static class WebExtensions
{
    /// <summary>Serves them if the settings have a <c>web</c> section.</summary>
    public static StationBuilder WithWeb(this StationBuilder builder) => builder.WithWeb(new WebSettings());

    /// <summary>Serves them. A <c>web</c> section in the settings overrides these options, key by key.</summary>
    public static StationBuilder WithWeb(this StationBuilder builder, WebOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        return builder.WithWeb(new WebSettings { Defaults = options });
    }

    /// <summary>
    /// The console's address, as soon as the station has it. A busy address is tried until it is free.
    /// </summary>
    /// <exception cref="InvalidOperationException">The station has not started, or serves nothing.</exception>
    /// <exception cref="OperationCanceledException">The station stopped first.</exception>
    public static Task<Uri> WebAddressAsync(this Station station, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(station);
        return station.FindPart<WebPart>()?.Address.WaitAsync(cancellationToken)
            ?? throw new InvalidOperationException(
                "The station serves nothing; call WithWeb, with options or a web section, and start it.");
    }

    /// <summary>
    /// Serves the API and the console on your own web server, under a prefix. The station needs <c>WithWeb</c>, whose
    /// tokens and hosts hold here too. Without a token, only this machine is served.
    /// </summary>
    /// <exception cref="InvalidOperationException">The services have no station.</exception>
    public static IEndpointConventionBuilder MapCapsule(this IEndpointRouteBuilder routes, string prefix = "/capsule")
    {
        ArgumentNullException.ThrowIfNull(routes);
        ArgumentNullException.ThrowIfNull(prefix);
        if (routes is RouteGroupBuilder)
        {
            throw new ArgumentException("A group hides its path; map on the application, with the whole prefix.");
        }

        var station = routes.ServiceProvider.GetService<Station>()
            ?? throw new InvalidOperationException("There is no station to serve; call AddCapsule on the services.");
        var path = new PathString($"/{prefix.Trim('/')}".TrimEnd('/'));
        return routes.Map(
            $"{path.Value}/{{**path}}", new MappedConsole(routes.ServiceProvider, station, path).AnswerAsync);
    }

    internal static StationBuilder WithWeb(this StationBuilder builder, WebSettings settings)
    {
        ArgumentNullException.ThrowIfNull(builder);
        return builder.AddFeature(settings);
    }
}
