using Capsule.Actors.Settings;

namespace Capsule.Actors.Transports;

/// <summary>A key that gives a port of the settings its device, as <c>serial</c> and <c>tcp</c> do.</summary>
/// <param name="Key">The key. A port has exactly one such.</param>
/// <param name="Read">Is given the port's section and its options. It checks, and opens nothing.</param>
public sealed record TransportKind(string Key, Func<Setting, PortOptions, ITransportFactory> Read)
{
    /// <summary>Further keys that such a port may have.</summary>
    public IReadOnlyList<string> OtherKeys { get; init; } = [];
}
