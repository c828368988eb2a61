using Capsule.Protocol;

namespace Capsule.Actors.Ports;

/// <summary>The frames of one command, as a device would expect them.</summary>
internal sealed record CommandFrames(IReadOnlyList<string> Ports, uint Id, LengthRange Lengths);

/// <summary>The packet definitions as decoders and merges use them. It lives on the station's thread.</summary>
/// <param name="derive">Adds derived values to a packet.</param>
internal sealed class PacketSources(Func<PacketReceived, PacketReceived> derive)
{
    private IReadOnlyList<PacketKind> _kinds = [];
    private IReadOnlyList<CommandFrames> _commands = [];
    private PortMap _map = new();

    public PayloadArena Payloads { get; } = new();

    /// <summary>Rises with each change of the definitions.</summary>
    public int Version { get; private set; }

    public void Define(IReadOnlyList<PacketKind> kinds, IReadOnlyList<CommandFrames> commands, PortMap map) =>
        (_kinds, _commands, _map, Version) = (kinds, commands, map, Version + 1);

    public PacketSource For(string name) =>
        new(name, _kinds, _map.MergesOf(name), _kinds.Any(kind => kind.Definition.StoredLength > 0) ? derive : null);

    /// <summary>The ids and lengths that a port receives. It follows each reload.</summary>
    public IFrameCatalog PacketsOf(Port port) => new LiveCatalog(this, () => For(port.Name).Catalog);

    /// <summary>The same for what it may write: its commands, and under other ids the packets of a route.</summary>
    public IFrameCatalog CommandsOf(Port port) => new LiveCatalog(this, () =>
    {
        var commands = _commands.Where(command => command.Ports.Contains(port.Name)).ToList();
        var routed = _kinds.Select(kind => kind.Definition)
            .Where(packet => !packet.IsText && !commands.Exists(command => command.Id == packet.FrameId));
        return new FrameCatalog(commands.Select(command => (command.Id, command.Lengths))
            .Concat(routed.Select(packet => (packet.FrameId, packet.Lengths))));
    });

    private sealed class LiveCatalog(PacketSources sources, Func<FrameCatalog> make) : IFrameCatalog
    {
        private (FrameCatalog Catalog, int Version) _made = (FrameCatalog.Empty, 0);

        public bool IsEmpty => Current.IsEmpty;

        private FrameCatalog Current =>
            (_made.Version == sources.Version ? _made : _made = (make(), sources.Version)).Catalog;

        public ReadOnlySpan<LengthRange> LengthsOf(uint id) => Current.LengthsOf(id);
    }
}
