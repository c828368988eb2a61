namespace Capsule.Actors.Mqtt;

/// <summary>Plugs the MQTT bridge into a station.</summary>
public static class MqttExtensions
{
    /// <summary>Publishes the station's events if the settings have an <c>mqtt</c> section.</summary>
    public static StationBuilder WithMqtt(this StationBuilder builder)
    {
        ArgumentNullException.ThrowIfNull(builder);
        return builder.AddFeature(new MqttFeature(defaults: null));
    }

    /// <summary>Publishes them. An <c>mqtt</c> section in the settings overrides these options, key by key.</summary>
    public static StationBuilder WithMqtt(this StationBuilder builder, MqttOptions options)
    {
        ArgumentNullException.ThrowIfNull(builder);
        ArgumentNullException.ThrowIfNull(options);
        return builder.AddFeature(new MqttFeature(options));
    }
}
