using Capsule.Actors.Packets;
using Capsule.Actors.Settings;
using Capsule.Actors.Stations;
using Capsule.Protocol;

namespace Capsule.Actors.Commands;

/// <summary>Reads the <c>commands</c> section.</summary>
internal static class CommandSettings
{
    private static readonly string[] Keys =
    [
        "ports", "id", .. PacketCatalog.CodecKeys, "values",
        "verify", "timeout", "idempotent", "retries", "expires", "requires", "hazardous",
        "emergency", "repeat", "trigger",
    ];

    public static void Read(SettingsNode? commands, PacketCatalog catalog, StationPlan plan)
    {
        foreach (var command in commands?.Children ?? [])
        {
            var id = catalog.ReadId(command.AllowOnly(Keys).Required("id", "0x20"));
            var writer = new PayloadWriter(catalog.ReadCodec(command), catalog.Constants);
            var payload = new CommandPayload(writer, PacketCatalog.ReadValues(command["values"], writer));
            var options = ReadOptions(command);
            command.Apply(() => plan.Commands.Add(new CommandDefinition(command.Name, id, payload, options, plan)));
        }
    }

    private static CommandOptions ReadOptions(SettingsNode command) => new()
    {
        Ports = command.Required("ports", "[radio]").AsStrings(),
        Verify = command["verify"]?.AsString(),
        Timeout = command["timeout"]?.AsPositiveDuration(),
        Idempotent = command["idempotent"]?.AsBoolean() ?? false,
        Retries = command["retries"]?.AsInt32() ?? 0,
        Expires = command["expires"]?.AsPositiveDuration(),
        Requires = command["requires"]?.AsString(),
        Hazardous = command["hazardous"]?.AsBoolean() ?? false,
        Emergency = command["emergency"]?.AsBoolean() ?? false,
        Repeat = command["repeat"]?.AsPositiveDuration(),
        Trigger = command["trigger"]?.AsString(),
    };
}
