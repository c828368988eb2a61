using Capsule.Actors.Ports;
using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Actors.Packets;

/// <summary>Reads one entry of the <c>packets</c> section.</summary>
internal static class PacketSettings
{
    // The port that `capsule decode` reads from unless told otherwise.
    private const string DecodeInput = "input";

    public static PacketDefinition Read(Setting node, PacketCatalog catalog, IReadOnlyList<string> ports)
    {
        if (char.IsAsciiDigit(node.Name.FirstOrDefault('0')) || !node.Name.All(IsNameCharacter))
        {
            throw node.KeyPlace.Error($"expressions could not name the packet {SavedText.Quote(node.Name)}; "
                + "use only letters, digits and '_', and start with a letter");
        }

        node.AllowOnly(["id", "ports", "counter", "stale-after", "fields", .. PacketCatalog.CodecKeys]);
        var id = catalog.ReadIdOf(node);
        var fields = FieldSettings.Read(node, catalog.ReadCodec(node), catalog);
        if (node["ports"] is { Items: [] } none) throw none.Error("'ports' is empty; leave it out to mean every port");

        var packet = new PacketDefinition(node.Name, id, fields)
        {
            Ports = [.. node["ports"]?.AsList(port => ReadPort(port, ports)).Distinct() ?? []],
            StaleAfter = node["stale-after"]?.AsPositiveDuration(),
            Counter = node["counter"] is { } counter
                ? PacketCatalog.At(counter, () => fields.GetCounter(counter.AsString()))
                : null,
        };
        CheckFraming(node, packet, catalog.Ports);
        return packet;
    }

    // Each port that it names must be able to carry it. If it names none, one is enough.
    private static void CheckFraming(Setting node, PacketDefinition packet, PortMap map)
    {
        var refusals = map.PortsOf(packet.Ports).OrderBy(port => port.IsLines != packet.IsText)
            .Select(port => port.Refusal(packet.FrameId, packet.Lengths, packet.IsText)).ToList();
        if (refusals.Find(refusal => refusal is not null) is not { } first) return;

        if (packet.Ports.Count > 0) throw node["ports"]!.Error(first);
        if (!refusals.Contains(null) && !map.HasUnlistedPorts) node.Warn($"{packet.Name} can never arrive: {first}");
    }

    private static bool IsNameCharacter(char letter) => char.IsAsciiLetterOrDigit(letter) || letter == '_';

    // NODE/PORT belongs to another station, whose ports are not known here.
    private static string ReadPort(Setting node, IReadOnlyList<string> ports) =>
        ports.Count == 0 || node.AsString() == DecodeInput || node.AsString().Contains('/')
            ? node.AsString()
            : node.AsNameOf("port", ports);
}
