using System.Text.Json;
using System.Text.Json.Nodes;
using Capsule.Actors.Commands;
using Capsule.Actors.Json;
using Capsule.Actors.Stations;
using Capsule.Actors.Web.Serving;
using Capsule.Protocol;

namespace Capsule.Actors.Web.Page;

/// <summary>What the page is built from. <c>wwwroot/scripts/types.js</c> describes the same shapes.</summary>
internal static class LayoutJson
{
    private const int MaxConstants = 500;

    public static bool CanPlot(Field field) => field.Type.IsNumeric && !field.IsList;

    public static void Write(Utf8JsonWriter json, StationPlan plan, string run, Access access) => new JsonObject
    {
        ["run"] = run,
        ["mode"] = plan.IsOffline ? "replay" : access == Access.Command ? "operator" : "spectator",
        ["packets"] = Each(plan.Packets, Describe),
        ["commands"] = Each(plan.Commands, Describe),
        ["constants"] = Each(plan.Constants.Values.Keys.Take(MaxConstants), name => name),
    }.WriteTo(json);

    private static JsonObject Describe(PacketDefinition packet) => new()
    {
        ["name"] = packet.Name,
        ["staleAfter"] = packet.StaleAfter?.TotalSeconds,
        ["counted"] = packet.Counter is not null,
        ["fields"] = Each(packet.Fields?.Leaves ?? [], Describe),
    };

    private static JsonObject Describe(Field field) => new()
    {
        ["path"] = field.Path,
        ["kind"] = EventJson.Word(field.Kind),
        ["plottable"] = CanPlot(field),
        ["unit"] = field.Unit,
        ["scale"] = field.Scale,
        ["warn"] = Describe(field.Warn),
        ["alarm"] = Describe(field.Alarm),
        ["names"] = field.Enum is not { } type ? null : new JsonObject(type.Members.DistinctBy(member => member.Value)
            .Select(
                member => KeyValuePair.Create(FormattableString.Invariant($"{member.Value}"), (JsonNode?)member.Name))),
    };

    private static JsonArray? Describe(ValueRange? range) =>
        range is null ? null : Each([range.Min, range.Max], end => double.IsFinite(end) ? end : null);

    private static JsonObject Describe(CommandDefinition command) => new()
    {
        ["name"] = command.Name,
        ["ports"] = Each(command.Ports, port => port),
        ["hazardous"] = command.Options.Hazardous,
        ["emergency"] = command.Options.Emergency,
        ["requires"] = command.Options.Requires,
        ["verify"] = command.Options.Verify,
        ["arguments"] = Each(command.Payload.Arguments, Describe),
    };

    private static JsonObject Describe(Argument argument) => new()
    {
        ["path"] = argument.Field.Path,
        ["type"] = $"{argument.Field.Type}{(argument.Field.IsList ? "[]" : "")}",
        ["numeric"] = CanPlot(argument.Field),
        ["optional"] = argument.Field.Slot.IsOptional || argument.Rule.Default is not null,
        ["choices"] = Each(ChoicesOf(argument.Field), name => name),
        ["unit"] = argument.Field.Unit,
        ["min"] = argument.Rule.Min,
        ["max"] = argument.Rule.Max,
        ["default"] = argument.Rule.Default,
    };

    private static IEnumerable<string> ChoicesOf(Field argument) => argument switch
    {
        { IsList: true } => [],
        { Enum: { } type } => type.Members.Select(member => member.Name),
        { Kind: ValueKind.Bool } => ["false", "true"],
        _ => [],
    };

    private static JsonArray Each<T>(IEnumerable<T> items, Func<T, JsonNode?> describe) => [.. items.Select(describe)];
}
