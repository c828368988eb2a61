using Capsule.Actors.Packets;
using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Actors.Commands;

/// <summary>Reads one entry of the <c>commands</c> section.</summary>
internal static class CommandSettings
{
    private static readonly string[] Keys =
    [
        "ports", "id", .. PacketCatalog.CodecKeys, "text", "values", "fields", "reply", "every",
        "verify", "timeout", "idempotent", "retries", "expires", "requires", "hazardous", "group", "during-emergency",
        "emergency", "repeat", "trigger", "trigger-on", "latch",
    ];

    private static readonly string[] FieldKeys =
        ["min", "max", "default", "unit", "scale", "offset", "enum", "formula"];

    public static CommandDefinition Read(Setting command, PacketCatalog catalog, PlanScope scope)
    {
        var id = catalog.ReadIdOf(command.AllowOnly(Keys));
        var (payload, options) = (ReadPayload(command, catalog), ReadOptions(command));
        return command.Locate(() => new CommandDefinition(command.Name, id, payload, options, scope));
    }

    private static CommandPayload ReadPayload(Setting command, PacketCatalog catalog)
    {
        var fields = FieldSettings.Read(command, catalog.ReadCodec(command), catalog, FieldKeys);
        var sections = FieldSettings.Entries(command).Select(entry => entry.Node).ToList();
        var rules = sections.Zip(fields.Rules, (section, rule) => ReadRule(section, rule, fields, catalog)).ToList();
        var payload = new CommandPayload(
            fields, rules, catalog.Constants, writer => PacketCatalog.ReadValues(command["values"], writer));
        foreach (var (field, rule) in payload.Arguments.Where(argument => argument.Rule.Default is not null))
        {
            var section = sections[rules.FindLastIndex(given => given.Default == rule.Default)];
            PacketCatalog.At(section["default"]!, () => payload.Check(field.Path, rule.Default!));
        }

        return payload;
    }

    private static ArgumentRule ReadRule(Setting field, FieldRule conversion, FieldModel fields, PacketCatalog catalog)
    {
        var (min, max) = (FieldSettings.KeyOf(field, "min"), FieldSettings.KeyOf(field, "max"));
        var rule = new ArgumentRule(
            conversion,
            min is null ? null : catalog.ReadNumber(min),
            max is null ? null : catalog.ReadNumber(max),
            FieldSettings.KeyOf(field, "default")?.ToString())
        {
            Formula = FieldSettings.KeyOf(field, "formula")?.AsString(),
        };
        var isNumber = fields.Leaves.All(leaf => leaf.Type.IsNumeric || !conversion.Covers(leaf.Path));
        return rule.Min > rule.Max ? throw min!.Error("min is above max, so no value could be given; swap them")
            : conversion.Scale == 0 ? throw field["scale"]!.Error("a scale of 0 makes every value alike; remove it")
            : rule is { Formula: not null, Default: not null }
                ? throw field["default"]!.Error("a field with a formula takes no other value; remove 'default'")
            : (min ?? max ?? FieldSettings.KeyOf(field, "formula")) is { } limit && !isNumber
                ? throw limit.Error($"'{conversion.Path}' is not a number, so it has no '{limit.Name}'; remove it")
            : rule;
    }

    private static CommandOptions ReadOptions(Setting command) => new()
    {
        Ports = command.Required("ports", "[radio]").AsStrings(),
        Verify = command["verify"]?.AsString(),
        Reply = command["reply"]?.AsString(),
        Every = command["every"]?.AsPositiveDuration(),
        Timeout = command["timeout"]?.AsPositiveDuration(),
        Idempotent = command["idempotent"]?.AsBoolean() ?? false,
        Retries = command["retries"]?.AsInt32() ?? 0,
        Expires = command["expires"]?.AsPositiveDuration(),
        Requires = command["requires"]?.AsString(),
        Hazardous = command["hazardous"]?.AsBoolean() ?? false,
        Emergency = command["emergency"]?.AsBoolean() ?? false,
        Repeat = command["repeat"]?.AsPositiveDuration(),
        Trigger = command["trigger"]?.AsString(),
        TriggerOn = command["trigger-on"]?.AsStrings() ?? [],
        Group = command["group"]?.AsString(),
        DuringEmergency = command["during-emergency"]?.AsBoolean() ?? false,
        Latch = command["latch"]?.AsBoolean() ?? false,
    };
}
