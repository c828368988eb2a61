using Capsule.Actors.Ports;
using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Actors.Packets;

/// <summary>Reads one entry of the <c>packets</c> section.</summary>
internal static class PacketSettings
{
    // The port that `capsule decode` reads from unless told otherwise.
    private const string DecodeInput = "input";

    private static readonly string[] Keys =
    [
        "id", "ports", "when", "counter", "counter-bits", "counter-group", "clock", "clock-unit", "stale-after",
        "fields", "derived", .. PacketCatalog.CodecKeys,
    ];

    public static PacketDefinition Read(Setting node, PacketCatalog catalog, IReadOnlyList<string> ports)
    {
        NameOf(node, "packet");
        node.AllowOnly(Keys);
        var id = catalog.ReadIdOf(node);
        var fields = FieldSettings.Read(node, catalog.ReadCodec(node), catalog);
        if (node["ports"] is { Items: [] } none) throw none.Error("'ports' is empty; leave it out to mean every port");

        var counter = node["counter"] is { } name
            ? PacketCatalog.At(name, () => fields.GetCounter(name.AsString()))
            : null;
        var packet = new PacketDefinition(node.Name, id, fields)
        {
            Ports = [.. node["ports"]?.AsList(port => ReadPort(port, ports)).Distinct() ?? []],
            StaleAfter = node["stale-after"]?.AsPositiveDuration(),
            Counter = counter,
            CounterBits = PartOf(node, "counter", "counter-bits")?.AsInt32(2, counter!.Type.Bits),
            CounterGroup = PartOf(node, "counter", "counter-group")?.AsString(),
            Clock = ReadClock(node, fields),
            When = node["when"] is { } when ? ReadWhen(when, fields) : null,
        };
        CheckFraming(node, packet, catalog.Ports);
        return packet;
    }

    /// <summary>The name of a section that expressions must be able to name.</summary>
    public static string NameOf(Setting node, string what) =>
        char.IsAsciiDigit(node.Name.FirstOrDefault('0')) || !node.Name.All(IsNameCharacter)
            ? throw node.KeyPlace.Error($"expressions could not name the {what} {SavedText.Quote(node.Name)}; "
                + "use only letters, digits and '_', and start with a letter")
            : node.Name;

    private static Setting? PartOf(Setting packet, string whole, string key) =>
        packet[key] is { } part && packet[whole] is null
            ? throw part.KeyPlace.Error($"'{key}' describes the packet's {whole}; add {whole} = FIELD")
            : packet[key];

    private static ClockField? ReadClock(Setting packet, FieldModel fields)
    {
        var unit = PartOf(packet, "clock", "clock-unit")?.AsPositiveDuration() ?? TimeSpan.FromMilliseconds(1);
        return packet["clock"] is { } name
            ? new ClockField(PacketCatalog.At(name, () => fields.GetRaw(name.AsString())), unit)
            : null;
    }

    private static BoundFormula ReadWhen(Setting when, FieldModel fields) => fields.Codec is TextCodec
        ? throw when.KeyPlace.Error("lines are told apart by their prefix or keys; remove 'when'")
        : PacketCatalog.At(when, () => fields.BindRaw(when.AsString()));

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
