using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Actors.Packets;

/// <summary>Reads a packet's <c>fields</c> section.</summary>
internal static class FieldSettings
{
    private static readonly string[] Keys = ["scale", "offset", "formula", "unit", "enum", "warn", "alarm"];

    public static FieldModel Read(SettingsNode packet, PayloadCodec codec, PacketCatalog catalog)
    {
        var entries = Entries(packet).ToList();
        try
        {
            var rules = entries.ConvertAll(entry => ReadRule(entry.Path, entry.Node, catalog));
            return new FieldModel(packet.Name, codec, rules, catalog.Constants);
        }
        catch (FieldRuleException e)
        {
            var node = entries.Find(entry => entry.Path == e.Path).Node ?? packet;
            throw (node["formula"] is { IsSection: false } formula ? formula.Place : node.KeyPlace).Error(e.Message, e);
        }
    }

    /// <summary>
    /// Adds the names of enums written in the settings, so that a station with no header can use them.
    /// </summary>
    public static Constants WithInlineEnums(Constants header, IEnumerable<SettingsNode> packets)
    {
        var values = new Dictionary<string, Number>(header.Values);
        foreach (var packet in packets)
        {
            foreach (var (path, node) in Entries(packet))
            {
                if (node["enum"] is not { IsSection: true } names || !IsSetting(names)) continue;
                foreach (var member in InlineEnum(path, names).Members)
                    values.TryAdd($"{packet.Name}::{node.Name}::{member.Name}", Number.Of(member.Value));
            }
        }

        return new Constants(values) { Refusals = header.Refusals };
    }

    private static IEnumerable<(string Path, SettingsNode Node)> Entries(SettingsNode packet) =>
        (packet["fields"]?.Children ?? []).SelectMany(field => Entries(field.Name, field));

    // HOCON reads `wind.speed { … }` as one section within another.
    private static IEnumerable<(string Path, SettingsNode Node)> Entries(string path, SettingsNode node) =>
        node.Children.Where(child => !IsSetting(child))
            .SelectMany(child => Entries($"{path}.{child.Name}", child))
            .Prepend((path, node));

    private static bool IsSetting(SettingsNode node) =>
        !node.IsSection || (node.Name == "enum" && node.Children.All(child => !child.IsSection));

    private static FieldRule ReadRule(string path, SettingsNode node, PacketCatalog catalog)
    {
        node.AllowOnly([.. Keys, .. node.Children.Where(child => !IsSetting(child)).Select(child => child.Name)]);
        return new FieldRule(
            path,
            Setting("scale") is { } scale ? catalog.ReadNumber(scale) : null,
            Setting("offset") is { } offset ? catalog.ReadNumber(offset) : null,
            Setting("formula")?.AsString(),
            Setting("unit")?.AsString(),
            Setting("enum") is not { } names ? null
                : names.IsSection ? InlineEnum(path, names) : catalog.ReadEnum(names),
            ReadRange(Setting("warn"), catalog),
            ReadRange(Setting("alarm"), catalog));

        SettingsNode? Setting(string key) => node[key] is { } child && IsSetting(child) ? child : null;
    }

    private static EnumType InlineEnum(string path, SettingsNode names) =>
        new(path, [.. names.Children.Select(member => new EnumMember(member.Name, member.AsInt64()))]);

    private static ValueRange? ReadRange(SettingsNode? node, PacketCatalog catalog) =>
        node?.AsList(catalog.ReadNumber) switch
        {
            null => null,
            [var min, var max] when min <= max => new ValueRange(min, max),
            _ => throw node.Error($"'{node.Name}' is the range of good values, lowest first: {node.Name} = [0, 60]"),
        };
}
