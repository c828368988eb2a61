using Capsule.Actors.Json;

namespace Capsule.Actors.TestKit;

/// <summary>Events as a failure shows them.</summary>
internal static class TrafficText
{
    public static string Of(StationEvent happened) => happened switch
    {
        FrameWritten frame => $"{frame.Port} <- {Frame(frame)}",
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

    public static string Frame(FrameWritten frame) =>
        frame.Text is { } text ? $"'{text}'" : Frame(frame.FrameId, frame.Payload.Span);

    public static string Frame(uint id, ReadOnlySpan<byte> payload) => $"id {id} [{Convert.ToHexStringLower(payload)}]";

    private static string Outcome<T>(T state, string? reason)
        where T : struct, Enum => EventJson.Word(state) + (reason is null ? "" : $" ({reason})");

    private static string? Values(PacketReceived packet) => packet.Definition?.Fields is { } fields
        ? $"{packet.Name} "
            + string.Join(" ", fields.Leaves.Select(field => $"{field.Path}={field.ReadText(packet.Data)}"))
        : packet.GetType().GetProperty("Packet")?.GetValue(packet)?.ToString();
}
