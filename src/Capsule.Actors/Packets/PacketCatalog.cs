using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Actors.Packets;

/// <summary>
/// What the <c>header</c> and <c>packets</c> sections define, and the readings of ids, layouts and conditions that
/// other sections need. Every fault is a <see cref="SettingsException"/> at its line.
/// </summary>
internal sealed class PacketCatalog
{
    private readonly FirmwareHeader? _header;
    private readonly List<PacketDefinition> _packets;

    private PacketCatalog(FirmwareHeader? header, Constants constants, IEnumerable<PacketDefinition> packets) =>
        (_header, Constants, _packets) = (header, constants, [.. packets]);

    /// <summary>The keys of the <c>capsule</c> section that <see cref="Read"/> takes.</summary>
    public static IReadOnlyList<string> Sections { get; } = ["header", "packets"];

    /// <summary>The keys that <see cref="ReadCodec"/> takes.</summary>
    public static IReadOnlyList<string> CodecKeys { get; } = ["struct", "layout", "codec", "endian", "hash"];

    public Constants Constants { get; }

    public IReadOnlyList<PacketDefinition> Packets => _packets;

    /// <param name="capsule">The <c>capsule</c> section, if there are settings.</param>
    /// <param name="headers">Called only if the settings name a header.</param>
    /// <param name="ports">The ports and merges that a packet may name. With none, any name passes.</param>
    /// <param name="defined">Packets that code has defined already.</param>
    public static PacketCatalog Read(
        Setting? capsule,
        IHeaderReader? headers,
        IEnumerable<string>? ports = null,
        IEnumerable<PacketDefinition>? defined = null)
    {
        var header = capsule?["header"] is { } section ? HeaderSettings.Read(section, headers) : null;
        var packets = capsule?["packets"]?.Children ?? [];
        var constants = FieldSettings.WithInlineEnums(
            header?.Constants ?? Constants.None, [.. packets, .. capsule?["commands"]?.Children ?? []]);
        var catalog = new PacketCatalog(header, constants, defined ?? []);
        var known = ports?.ToList() ?? [];
        foreach (var node in packets)
        {
            var packet = PacketSettings.Read(node, catalog, known);
            if (packet.ConflictWith(catalog._packets) is { } conflict) throw node.KeyPlace.Error(conflict);
            catalog._packets.Add(packet);
        }

        return catalog;
    }

    /// <summary>Runs a reading of a node's value, and gives a fault in it the node's line.</summary>
    public static T At<T>(Setting node, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (DefinitionException e)
        {
            throw node.Error(e.Message, e);
        }
    }

    /// <summary>A frame id: a number or a constant.</summary>
    public byte ReadId(Setting node) => At(node, () => Constants.Parse(node.AsString())) switch
    {
        { IsInteger: true, Real: >= 0 and <= byte.MaxValue } id => (byte)id.Integer,
        var other => throw node.Error($"an id is a whole number from 0 to 255, and '{node}' is {other}"),
    };

    /// <summary>A number or a constant.</summary>
    public double ReadNumber(Setting node) => At(node, () => Constants.Parse(node.AsString()).Real);

    public EnumType ReadEnum(Setting node) => At(node, () => Header(node).GetEnum(node.AsString()));

    /// <summary>
    /// The codec that a section's <see cref="CodecKeys"/> describe. <c>layout = []</c> has no payload.
    /// </summary>
    public PayloadCodec ReadCodec(Setting section)
    {
        var codec = section["codec"]?.AsNameOf("codec", PayloadCodec.Names) ?? PayloadFormat.C;
        var bigEndian = section["endian"]?.AsChoice(("little", false), ("big", true));
        if (codec != PayloadFormat.C && bigEndian is not null)
            throw section["endian"]!.Error($"{codec} has a byte order of its own; remove 'endian'");

        if (section["struct"] is { } name)
        {
            if ((section["layout"] ?? section["codec"] ?? section["endian"] ?? section["hash"]) is { } extra)
                throw extra.KeyPlace.Error($"the header and its target say how a 'struct' lies; remove '{extra.Name}'");
            if (Header(name).CautionFor(name.AsString()) is { } caution) name.Warn(caution);
            return At(name, () => PayloadCodec.Create(Header(name).GetStruct(name.AsString())));
        }

        var layout = section["layout"] ?? throw section.KeyPlace.Error(
            $"'{section.Path}' does not say what its payload holds; add struct = NAME or layout = [\"u8 value\"]");
        var members = layout.AsList(item => At(item, () => LayoutItem.Parse(item.AsString())));
        if (codec != "senax" && members.FindIndex(member => member.Id is not null) is >= 0 and var numbered)
            throw layout.Items[numbered].Error("only codec = senax has field ids; remove the '#' part");
        if (codec != "senax-pack" && section["hash"] is { } stray)
            throw stray.KeyPlace.Error("only codec = senax-pack has a structure hash; remove 'hash'");

        var hash = section["hash"] is { } text ? ReadHash(text) : (ulong?)null;
        return At(layout, () => PayloadCodec.Create(
            new PayloadFormat(LayoutItem.Pack(section.Name, members), codec, bigEndian ?? false, hash)));
    }

    /// <summary>The pairs of path and text in a <c>values</c> section, each checked by the writer.</summary>
    public static List<KeyValuePair<string, string>> ReadValues(Setting? section, PayloadWriter writer)
    {
        var values = new List<KeyValuePair<string, string>>();
        foreach (var node in section?.Children ?? [])
        {
            values.Add(new(node.Name, node.ToString()));
            At(node, () => writer.Remaining(values));
        }

        return values;
    }

    private ulong ReadHash(Setting node) =>
        At(node, () => Constants.Parse(node.AsString())) is { IsInteger: true, Real: >= 0 } hash
            ? (ulong)hash.Integer
            : throw node.Expected("an unsigned number of up to 64 bits");

    private FirmwareHeader Header(Setting user) => _header ?? throw user.Error(
        $"'{user}' would come from a header, and none is named; add header {{ files = [\"packets.h\"] }}");
}
