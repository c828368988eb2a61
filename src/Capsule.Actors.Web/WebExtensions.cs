using Capsule.Actors.Web.Serving;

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

    internal static StationBuilder WithWeb(this StationBuilder builder, WebSettings settings)
    {
        ArgumentNullException.ThrowIfNull(builder);
        return builder.AddFeature(settings);
    }
}
