using Capsule.Actors.Settings;
using Capsule.Actors.Transports;

namespace Capsule.Actors;

/// <summary>
/// Something that a station can be given with <c>AddFeature</c>. It owns one section of the settings, and may add
/// kinds of transport and a part that runs with the station.
/// </summary>
public interface IStationFeature
{
    /// <summary>The key of its section inside <c>capsule { }</c>. It also names its actor and its log.</summary>
    string Section { get; }

    /// <summary>Further keys by which a port of the settings can name its device.</summary>
    IReadOnlyList<TransportKind> TransportKinds => [];

    /// <summary>
    /// Checks the section, and gives the part that is to run, or null if the feature is off. It must open and start
    /// nothing: it is also called for <c>check</c> and for a reload, and the part is then thrown away.
    /// </summary>
    /// <param name="section">Null if the settings have none.</param>
    /// <param name="plan">All else that the station will be.</param>
    /// <exception cref="SettingsException">The section is wrong. <see cref="Setting.Error"/> makes one.</exception>
    IStationPart? Configure(Setting? section, IStationPlan plan);
}

/// <summary>A feature that brings ports which no section of the settings lists.</summary>
internal interface IRemotePortsFeature : IStationFeature
{
    /// <summary>Says which names may be such ports. It is asked before any name is checked.</summary>
    Func<string, bool>? RemotePorts(Setting? section);
}
