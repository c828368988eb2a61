using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Actors.Packets;

/// <summary>Reads a packet's <c>fields</c> section.</summary>
internal static class FieldSettings
{
    private static readonly string[] Keys =
    [
        "scale", "offset", "formula", "table", "missing", "unit", "enum", "label", "decimals",
        "warn", "alarm", "persist", "hysteresis", "limits-when", "warn-when", "alarm-when",
    ];

    /// <param name="packet">The section of a packet or a command.</param>
    /// <param name="codec">Its layout.</param>
    /// <param name="catalog">Its constants and enums.</param>
    /// <param name="keys">The keys that a field may have, if not those of a packet's.</param>
    public static FieldModel Read(Setting packet, PayloadCodec codec, PacketCatalog catalog, string[]? keys = null)
    {
        var entries = Entries(packet).ToList();
        try
        {
            var rules = entries.ConvertAll(entry =>
                ReadRule(entry.Path, entry.Node, catalog, keys ?? Keys) with { IsDerived = IsDerived(entry.Node) });

            // A command's formula gives an argument, and says nothing of how its payload reads.
            rules = keys is null ? rules : rules.ConvertAll(rule => rule with { Formula = null });
            return new FieldModel(packet.Name, codec, rules, catalog.Constants, keys is null ? catalog.Packets : null)
            {
                StaleAfter = packet["stale-after"]?.AsPositiveDuration(),
            };
        }
        catch (FieldRuleException e)
        {
            throw Locate(e, packet);
        }

        bool? IsDerived(Setting field) => packet["derived"]?.Children.Contains(field) == true ? true : null;
    }

    /// <summary>Gives a fault in a packet's rule the line of that field's expression, or else of the field.</summary>
    public static SettingsException Locate(FieldRuleException fault, Setting packet)
    {
        var field = Entries(packet).FirstOrDefault(entry => entry.Path == fault.Path).Node ?? packet;
        var expressions = field.Children.Where(key =>
            !key.IsSection && key.Name is "formula" or "limits-when" or "warn-when" or "alarm-when");
        return (expressions.ToList() is [var only] ? only.Place : field.KeyPlace).Error(fault.Message, fault);
    }

    /// <summary>
    /// Adds the names of enums written in the settings, so that a station with no header can use them.
    /// </summary>
    public static Constants WithInlineEnums(Constants header, IEnumerable<Setting> packets)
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

    /// <summary>A key of a field. A section by that name is a field within it.</summary>
    public static Setting? KeyOf(Setting field, string key) =>
        field[key] is { } child && IsSetting(child) ? child : null;

    /// <summary>The section of each field, in the order of the model's rules.</summary>
    public static IEnumerable<(string Path, Setting Node)> Entries(Setting packet) =>
        (packet["fields"]?.Children ?? []).SelectMany(field => Entries(field.Name, field))
            .Concat((packet["derived"]?.Children ?? []).Select(field =>
                (PacketSettings.NameOf(field, "field"), field)));

    // HOCON reads `wind.speed { … }` as one section within another.
    private static IEnumerable<(string Path, Setting Node)> Entries(string path, Setting node) =>
        node.Children.Where(child => !IsSetting(child))
            .SelectMany(child => Entries($"{path}.{child.Name}", child))
            .Prepend((path, node));

    private static bool IsSetting(Setting node) =>
        !node.IsSection || (node.Name == "enum" && node.Children.All(child => !child.IsSection));

    private static FieldRule ReadRule(string path, Setting node, PacketCatalog catalog, string[] keys)
    {
        node.AllowOnly([.. keys, .. node.Children.Where(child => !IsSetting(child)).Select(child => child.Name)]);
        var rule = new FieldRule(
            path,
            Key("scale") is { } scale ? catalog.ReadNumber(scale) : null,
            Key("offset") is { } offset ? catalog.ReadNumber(offset) : null,
            Key("formula")?.AsString(),
            Key("unit")?.AsString(),
            Key("enum") is not { } names ? null
                : names.IsSection ? InlineEnum(path, names) : catalog.ReadEnum(names),
            ReadRange(Key("warn"), catalog),
            ReadRange(Key("alarm"), catalog),
            Key("table")?.AsList(pair => (IReadOnlyList<double>)pair.AsList(catalog.ReadNumber)),
            Key("missing")?.AsList(catalog.ReadNumber),
            Key("persist")?.AsInt32(1, 1_000_000),
            Key("hysteresis")?.AsNumber(min: 0),
            Key("limits-when")?.AsString(),
            Key("warn-when")?.AsString(),
            Key("alarm-when")?.AsString(),
            Key("label")?.AsString(),
            Key("decimals")?.AsInt32(0, 15));
        return (rule.Warn ?? rule.Alarm) is var (min, max) && 2 * rule.Hysteresis > max - min
            ? throw Key("hysteresis")!.Error("it is over half the range, so an alarm could never end; lower it")
            : rule;

        Setting? Key(string key) => KeyOf(node, key);
    }

    private static EnumType InlineEnum(string path, Setting names) =>
        new(path, [.. names.Children.Select(member => new EnumMember(member.Name, member.AsInt64()))]);

    private static ValueRange? ReadRange(Setting? node, PacketCatalog catalog) =>
        node?.AsList(catalog.ReadNumber) switch
        {
            null => null,
            [var min, var max] when min <= max => new ValueRange(min, max),
            _ => throw node.Error($"'{node.Name}' is the range of good values, lowest first: {node.Name} = [0, 60]"),
        };
}
