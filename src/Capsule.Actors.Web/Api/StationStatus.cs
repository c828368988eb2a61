using System.Text.Json;
using Capsule.Actors.Commands;
using Capsule.Actors.Json;
using Capsule.Actors.Web.Page;
using static Capsule.Actors.Json.EventJson;

namespace Capsule.Actors.Web.Api;

/// <summary>A command as an operator sees it now.</summary>
/// <param name="Command">Its definition.</param>
/// <param name="Refusal">Why a confirmed request would be refused, if it would.</param>
/// <param name="Active">The state of its newest unfinished request.</param>
/// <param name="IsLatched">Whether it holds its ports until it is cancelled.</param>
/// <param name="Notice">What an earlier run of the station left of it.</param>
internal sealed record CommandStatus(
    CommandDefinition Command, string? Refusal, CommandState? Active, bool IsLatched, string? Notice);

/// <summary>The answer to <c>GET /api/status</c>. Keys may be added; none may be renamed.</summary>
internal sealed record StationStatus(
    StationStats Stats,
    IReadOnlyList<PacketStatus> Packets,
    List<CommandStatus> Commands,
    RecentEvents RecentEvents,
    bool IsReplay)
{
    public static async Task<StationStatus> TakeAsync(Station station, RecentEvents recent)
    {
        var commander = station.Commander;
        var commands = await station.Loop.InvokeAsync(() => commander.Commands.Select(command => new CommandStatus(
            command,
            commander.RefusalOf(command),
            commander.StateOf(command),
            commander.IsLatched(command),
            commander.NoticeOf(command))).ToList()).ConfigureAwait(false);
        return new(station.Stats, station.Monitor.Snapshot(), commands, recent, station.Plan.IsOffline);
    }

    public void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        WriteTime(json, "time"u8, Stats.Time);
        json.WriteBoolean("replay"u8, IsReplay);
        StatsJson.WriteEach(json, "ports", Stats.Ports, WritePort);
        StatsJson.WriteEach(
            json, "packets", Packets.Select(p => KeyValuePair.Create(p.Definition.Name, p)), WritePacket);
        WriteAlarms(json);
        StatsJson.WriteEach(
            json, "commands", Commands.Select(c => KeyValuePair.Create(c.Command.Name, c)), WriteCommand);
        StatsJson.WriteMergesAndDrops(json, Stats);
        json.WriteEndObject();
    }

    private static void WritePort(Utf8JsonWriter json, PortStats port)
    {
        json.WriteString("state"u8, Word(port.State));
        WriteIfAny(json, "reason"u8, port.Reason);
        json.WriteString("device"u8, port.Device);
        StatsJson.WriteMembers(json, port);
    }

    private static void WritePacket(Utf8JsonWriter json, PacketStatus packet)
    {
        json.WriteNumber("id"u8, packet.Definition.FrameId);
        StatsJson.WriteMembers(json, packet.Stats);
        json.WriteBoolean("stale"u8, packet.IsStale);
        if (packet is not { Latest: { } latest, Age: { } age })
        {
            return;
        }

        json.WriteNumber("age"u8, Math.Round(age.TotalSeconds, 3));
        WriteTime(json, "time"u8, latest.Time);
        json.WriteString("port"u8, latest.Port);
        json.WriteString("payload"u8, Convert.ToHexStringLower(latest.Payload.Span));
        if (packet.Definition.Fields is { } fields)
        {
            json.WritePropertyName("fields"u8);
            fields.WriteJson(json, latest.Payload.Span);
        }
    }

    private void WriteAlarms(Utf8JsonWriter json)
    {
        json.WriteStartArray("alarms"u8);
        foreach (var packet in Packets)
        {
            if (packet.IsStale)
            {
                WriteAlarm(packet, field: null, AlarmState.Stale);
            }

            foreach (var (field, state) in packet.Alarms)
            {
                WriteAlarm(packet, field, state);
            }
        }

        json.WriteEndArray();

        void WriteAlarm(PacketStatus packet, string? field, AlarmState state)
        {
            json.WriteStartObject();
            json.WriteString("packet"u8, packet.Definition.Name);
            WriteIfAny(json, "field"u8, field);
            json.WriteString("state"u8, Word(state));
            json.WriteEndObject();
        }
    }

    private void WriteCommand(Utf8JsonWriter json, CommandStatus status)
    {
        json.WriteBoolean("hazardous"u8, status.Command.Options.Hazardous);
        json.WriteBoolean("emergency"u8, status.Command.Options.Emergency);
        json.WriteStartArray("arguments"u8);
        foreach (var argument in status.Command.Payload.Arguments)
        {
            json.WriteStringValue(argument.Field.Path);
        }

        json.WriteEndArray();
        WriteIfAny(json, "refusal"u8, status.Refusal);
        WriteIfAny(json, "active"u8, status.Active is { } state ? Word(state) : null);
        json.WriteBoolean("latched"u8, status.IsLatched);
        WriteIfAny(json, "notice"u8, status.Notice);
        if (RecentEvents.LastOf(status.Command.Name) is { } last)
        {
            json.WritePropertyName("last"u8);
            EventJson.Write(json, last);
        }
    }
}
