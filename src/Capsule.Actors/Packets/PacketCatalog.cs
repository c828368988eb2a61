using Capsule.Actors.Ports;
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
    private readonly List<PacketDefinition> _packets = [];

    private PacketCatalog(FirmwareHeader? header, Constants constants, PortMap ports) =>
        (_header, Constants, Ports) = (header, constants, ports);

    /// <summary>The keys of the <c>capsule</c> section that <see cref="Read"/> takes.</summary>
    public static IReadOnlyList<string> Sections { get; } = ["header", "packets"];

    /// <summary>The keys that <see cref="ReadCodec"/> takes.</summary>
    public static IReadOnlyList<string> CodecKeys { get; } =
        ["struct", "layout", "codec", "endian", "hash", "prefix", "separator"];

    public Constants Constants { get; }

    /// <summary>The ports, whose framings decide how wide an id and how long a payload may be.</summary>
    public PortMap Ports { get; }

    public IReadOnlyList<PacketDefinition> Packets => _packets;

    /// <param name="capsule">The <c>capsule</c> section, if there are settings.</param>
    /// <param name="headers">Called only if the settings name a header.</param>
    /// <param name="ports">The ports and merges that a packet may name. With none, any name passes.</param>
    public static PacketCatalog Read(Setting? capsule, IHeaderReader? headers, PortMap? ports = null)
    {
        var header = capsule?["header"] is { } section ? HeaderSettings.Read(section, headers) : null;
        var packets = capsule?["packets"]?.Children ?? [];
        var constants = FieldSettings.WithInlineEnums(
            header?.Constants ?? Constants.None, [.. packets, .. capsule?["commands"]?.Children ?? []]);
        var catalog = new PacketCatalog(header, constants, ports ?? new PortMap());
        var known = catalog.Ports.SourceNames.ToList();
        foreach (var node in packets)
        {
            var packet = PacketSettings.Read(node, catalog, known);
            if (packet.ConflictWith(catalog._packets) is { } conflict) throw node.KeyPlace.Error(conflict);
            catalog._packets.Add(packet);
        }

        // Only now, since a formula may name a packet that is defined after its own.
        try
        {
            catalog._packets.ForEach(packet => packet.Fields!.Complete());
        }
        catch (FieldRuleException e)
        {
            throw FieldSettings.Locate(e, packets.First(node => node.Name == e.Packet));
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

    /// <summary>A frame id, as a number or a constant, that one of these ports or merges carries.</summary>
    public uint ReadId(Setting node, IReadOnlyList<string> sources)
    {
        var (id, max) = (At(node, () => Constants.Parse(node.AsString())), Ports.MaxIdOf(sources));
        return id.IsInteger && id.Real >= 0 && id.Real <= max
            ? (uint)id.Integer
            : throw node.Error($"an id is a whole number from 0 to {max}, and '{node}' is {id}");
    }

    /// <summary>The id of a packet or command. Lines have none, nor have the frames of some binary framings.</summary>
    public uint ReadIdOf(Setting section)
    {
        var sources = SourcesOf(section);
        var mayHaveNone = IsText(section)
            || Ports.PortsOf(sources).Exists(port => !port.IsLines && port.Options.Framing.CreateFramer().MaxId == 0);
        var id = section["id"] is null && mayHaveNone ? 0 : ReadId(section.Required("id", "0x20"), sources);
        return id != 0 && IsText(section) ? throw section["id"]!.Error("a line of text has no id; remove 'id'") : id;
    }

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
            if ((section["layout"] ?? section["codec"] ?? section["endian"] ?? section["hash"]
                ?? section["prefix"] ?? section["separator"] ?? section["text"]) is { } extra)
                throw extra.KeyPlace.Error($"the header and its target say how a 'struct' lies; remove '{extra.Name}'");
            if (Header(name).CautionFor(name.AsString()) is { } caution) name.Warn(caution);
            return CreateCodec(section, name, At(name, () => Header(name).GetStruct(name.AsString())));
        }

        var layout = section["layout"] ?? section["text"] ?? throw section.KeyPlace.Error(
            $"'{section.Path}' does not say what its payload holds; add struct = NAME or layout = [\"u8 value\"]");
        var members = section["layout"]?.AsList(item => At(item, () => LayoutItem.Parse(item.AsString()))) ?? [];
        if (codec != "senax" && members.FindIndex(member => member.Id is not null) is >= 0 and var numbered)
            throw layout.Items[numbered].Error("only codec = senax has field ids; remove the '#' part");
        if (codec != "senax-pack" && section["hash"] is { } stray)
            throw stray.KeyPlace.Error("only codec = senax-pack has a structure hash; remove 'hash'");

        var hash = section["hash"] is { } text ? ReadHash(text) : (ulong?)null;
        var shape = At(layout, () => LayoutItem.Pack(section.Name, members));
        return CreateCodec(section, layout, new PayloadFormat(shape, codec, bigEndian ?? false, hash)
        {
            Prefix = section["prefix"]?.AsString(),
            Separator = section["separator"]?.AsString(),
            Text = section["text"]?.AsString(),
        });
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

    private static IReadOnlyList<string> SourcesOf(Setting section) => section["ports"]?.AsStrings() ?? [];

    private static bool IsText(Setting section) => section["text"] is not null
        || section["codec"]?.ToString() is PayloadFormat.Csv or PayloadFormat.Pairs or PayloadFormat.Json;

    private PayloadCodec CreateCodec(Setting section, Setting shape, PayloadFormat format)
    {
        try
        {
            // Where the ports' limit changes nothing it is left out, so that equal packets have equal definitions.
            var (sources, isText) = (SourcesOf(section), IsText(section));
            var usual = isText ? FramingOptions.DefaultMaxPayload : byte.MaxValue;
            var most = Ports.PortsOf(sources).Where(port => port.IsLines == isText)
                .Select(port => port.Options.Framing.CreateFramer().MaxPayloadLength)
                .Append(Ports.MayBeUnlisted(sources) && format.Shape.Size > usual ? LengthRange.Limit : usual).Max();
            var codec = PayloadCodec.Create(format with { MaxPayload = most > usual ? most : null });
            return most > usual && codec.Length.Max <= usual ? PayloadCodec.Create(format) : codec;
        }
        catch (DefinitionException e)
        {
            throw ((e.Setting is { } key ? section[key] : null) ?? shape).Error(e.Message, e);
        }
    }

    private ulong ReadHash(Setting node) =>
        At(node, () => Constants.Parse(node.AsString())) is { IsInteger: true, Real: >= 0 } hash
            ? (ulong)hash.Integer
            : throw node.Expected("an unsigned number of up to 64 bits");

    private FirmwareHeader Header(Setting user) => _header ?? throw user.Error(
        $"'{user}' would come from a header, and none is named; add header {{ files = [\"packets.h\"] }}");
}
