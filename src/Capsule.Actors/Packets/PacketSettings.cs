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
        var id = catalog.ReadId(node.Required("id", "0x20"));
        var fields = FieldSettings.Read(node, catalog.ReadCodec(node), catalog);
        if (node["ports"] is { Items: [] } none) throw none.Error("'ports' is empty; leave it out to mean every port");

        return new PacketDefinition(node.Name, id, fields)
        {
            Ports = [.. node["ports"]?.AsList(port => ReadPort(port, ports)).Distinct() ?? []],
            StaleAfter = node["stale-after"]?.AsPositiveDuration(),
            Counter = node["counter"] is { } counter
                ? PacketCatalog.At(counter, () => fields.GetCounter(counter.AsString()))
                : null,
        };
    }

    private static bool IsNameCharacter(char letter) => char.IsAsciiLetterOrDigit(letter) || letter == '_';

    // NODE/PORT belongs to another station, whose ports are not known here.
    private static string ReadPort(Setting node, IReadOnlyList<string> ports) =>
        ports.Count == 0 || node.AsString() == DecodeInput || node.AsString().Contains('/')
            ? node.AsString()
            : node.AsNameOf("port", ports);
}
