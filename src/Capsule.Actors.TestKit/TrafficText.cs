using Capsule.Actors.Json;
using Capsule.Protocol;

namespace Capsule.Actors.TestKit;

/// <summary>Events as a failure shows them.</summary>
internal static class TrafficText
{
    public static string Of(StationEvent happened, Station station) => happened switch
    {
        FrameWritten frame => $"{frame.Port} <- {Frame(frame, station)}",
        FrameHarmed harmed => $"{harmed.Port} {(harmed.Direction == FaultDirection.In ? "->" : "<-")} "
            + $"id {harmed.Id} {Harm(harmed.Fault)}",
        HandlerFailed failed =>
            $"{failed.Kind} {failed.Name} threw {failed.Cause.GetType().Name}: {failed.Cause.Message}",
        PacketReceived packet => $"{packet.Port} -> {Values(packet) ?? Frame(packet.FrameId, packet.Payload.Span)}",
        PacketMismatched bad => $"{bad.Port} -> mismatch, {Frame(bad.FrameId, bad.Payload.Span)}: {bad.Reason}",
        TextReceived text => $"{text.Port} -> text: {text.Text}",
        PortStateChanged change => $"{change.Port} is {Outcome(change.State, change.Reason)}",
        SendFinished send => $"send of id {send.FrameId} to {send.Port}: {Outcome(send.State, send.Reason)}",
        CommandProgressed step => $"command {step.Name}: {Outcome(step.State, step.Reason)}",
        AlarmChanged alarm =>
            $"{alarm.Packet}{(alarm.Field is null ? "" : ".")}{alarm.Field} is {EventJson.Word(alarm.State)}",
        ErrorReported error => $"error: {error.Reason}",
        _ => happened.ToString(),
    };

    public static string Frame(FrameWritten frame, Station station) => frame.Text is { } text
        ? $"'{text}'"
        : Frame(frame.FrameId, frame.Payload.Span) + (Meaning(frame, station) is { } meaning ? $" = {meaning}" : "");

    public static string Frame(uint id, ReadOnlySpan<byte> payload) => $"id {id} [{Convert.ToHexStringLower(payload)}]";

    private static string Outcome<T>(T state, string? reason)
        where T : struct, Enum => EventJson.Word(state) + (reason is null ? "" : $" ({reason})");

    private static string Harm(FrameFault fault) => fault switch
    {
        FrameFault.DropFrame => "is dropped",
        FrameFault.CutFrame => "is cut short",
        FrameFault.DuplicateFrame => "is duplicated",
        FrameFault.CorruptLength => "has its length corrupted",
        _ => "comes after noise",
    } + " (injected)";

    // A command says best what a written frame means; then a type that was sent; then a packet that is expected.
    private static string? Meaning(FrameWritten frame, Station station)
    {
        var (id, payload) = (frame.FrameId, frame.Payload.ToArray());
        var commands = station.Plan.Commands.Where(command => command.Id == id && command.Ports.Contains(frame.Port))
            .Where(command => command.Payload.Fields?.Codec.Accepts(payload, out _) == true).ToList();
        return commands is [var only]
            ? $"{only.Name} {Values(only.Payload.Fields!, new ReadOnlySpan<byte>(payload))}".TrimEnd()
            : station.SentTypes?.GetValueOrDefault((id, payload.Length)) is { } read ? read(payload)?.ToString()
            : station.Plan.Kinds.Where(kind => kind.Definition.FrameId == id && kind.Definition.Accepts(payload, out _))
                .Select(kind => Values(kind.Read(frame.Port, payload, default, isMergedCopy: false)!)).FirstOrDefault();
    }

    private static string? Values(PacketReceived packet) => packet.Definition?.Fields is { } fields
        ? $"{packet.Name} {Values(fields, packet.Data)}"
        : packet.GetType().GetProperty("Packet")?.GetValue(packet)?.ToString();

    private static string Values(FieldModel fields, PacketData data)
    {
        var values = new List<string>();
        foreach (var field in fields.Leaves)
        {
            values.Add($"{field.Path}={field.ReadText(data)}");
        }

        return string.Join(" ", values);
    }
}

/// <summary>An injected fault befell a frame.</summary>
internal sealed record FrameHarmed(string Port, FaultDirection Direction, uint Id, FrameFault Fault) : PortEvent(Port);
