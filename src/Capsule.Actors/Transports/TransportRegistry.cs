using Capsule.Actors.Settings;

namespace Capsule.Actors.Transports;

/// <summary>The kinds of transport that a port of the settings can choose from.</summary>
internal sealed class TransportRegistry
{
    private readonly OrderedDictionary<string, TransportKind> _kinds = [];

    /// <exception cref="ArgumentException">Two kinds have one key.</exception>
    public TransportRegistry(IEnumerable<TransportKind> further)
    {
        var builtIn = TransportSettings.Kinds.Select(key =>
            new TransportKind(key, (port, _) => TransportSettings.Read(port)!) { OtherKeys = TransportSettings.Keys });
        if (builtIn.Concat(further).FirstOrDefault(kind => !_kinds.TryAdd(kind.Key, kind)) is { } twice)
        {
            throw new ArgumentException($"Two kinds of transport have the key '{twice.Key}'; rename one.");
        }
    }

    public IEnumerable<string> Keys => _kinds.Values.SelectMany(kind => kind.OtherKeys.Prepend(kind.Key)).Distinct();

    public ITransportFactory Read(Setting port, PortOptions options) =>
        port.Children.Where(key => _kinds.ContainsKey(key.Name)).ToList() switch
        {
            [var only] => _kinds[only.Name].Read(port, options),
            [] => throw port.KeyPlace.Error(
                $"port {SavedText.Quote(port.Name)} has no device; add one of: {string.Join(", ", _kinds.Keys)}"),
            var several => throw several[1].KeyPlace.Error(
                $"port '{port.Name}' has both '{several[0].Name}' and '{several[1].Name}'; keep one transport"),
        };
}
