namespace Capsule.Actors.Ports;

/// <summary>The packet definitions as decoders and merges use them. It lives on the station's thread.</summary>
internal sealed class PacketSources
{
    private IReadOnlyList<PacketKind> _kinds = [];
    private PortMap _map = new();

    public PayloadArena Payloads { get; } = new();

    /// <summary>Rises with each change of the definitions.</summary>
    public int Version { get; private set; }

    public void Define(IReadOnlyList<PacketKind> kinds, PortMap map) =>
        (_kinds, _map, Version) = (kinds, map, Version + 1);

    public PacketSource For(string name) => new(name, _kinds, _map.MergesOf(name));
}
