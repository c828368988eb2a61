using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Capsule.Actors.Events;

namespace Capsule.Actors.Json;

/// <summary>Events as the JSON that other programs rely on. Keys may be added; none may be renamed.</summary>
public static partial class EventJson
{
    private const int MicrosecondsEnd = 26, LongestOnStack = 512, LargestSpareBuffer = 64 << 10;

    // The JSON writer asks for room 4 KiB at a time, which is many times what most events take.
    [ThreadStatic]
    private static ArrayBufferWriter<byte>? _spareBuffer;

    /// <summary>
    /// Everything but ASCII is escaped, so that a device's text is harmless in a terminal and in a page.
    /// </summary>
    public static JsonWriterOptions Options => new() { SkipValidation = true };

    /// <summary>The value of <c>type</c>.</summary>
    public static string TypeOf(StationEvent happened) => happened switch
    {
        PacketReceived => "packet",
        PacketMismatched => "mismatch",
        TextReceived => "text",
        PortStateChanged => "port",
        SendFinished => "send",
        QuestionAsked => "question",
        CommandProgressed => "command",
        AlarmChanged => "alarm",
        ErrorReported => "error",
        SettingsReloaded => "reload",
        RequestDone => "done",
        AlarmsAcknowledged => "acknowledge",
        ValuesReset => "reset",
        MarkPlaced => "mark",
        SequenceProgressed => "sequence",
        PlaybackJumped => "seek",
        IJsonEvent own => own.JsonType,
        _ => happened.GetType().Name,
    };

    /// <summary>A state as it is spelt in JSON.</summary>
    internal static string Word<T>(T state)
        where T : struct, Enum => Words<T>.All[state];

    /// <summary>An event as one line of JSON.</summary>
    public static string ToText(StationEvent happened)
    {
        var buffer = _spareBuffer ?? new();
        _spareBuffer = null;
        buffer.ResetWrittenCount();
        using (var json = new Utf8JsonWriter(buffer, Options))
        {
            Write(json, happened);
        }

        _spareBuffer = buffer.Capacity <= LargestSpareBuffer ? buffer : null;
        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

    /// <summary>Writes the counters as the <c>stats</c> event.</summary>
    public static void WriteStats(Utf8JsonWriter json, StationStats stats) => StatsJson.Write(json, stats);

    /// <summary>Writes a packet's <c>fields</c> into the open object, if its definition describes any.</summary>
    public static void WriteFields(Utf8JsonWriter json, PacketReceived packet)
    {
        if (packet.Definition?.Fields is { } fields)
        {
            json.WritePropertyName("fields"u8);
            fields.WriteJson(json, packet.Data);
        }
    }

    /// <summary>Writes an event as an object.</summary>
    public static void Write(Utf8JsonWriter json, StationEvent happened)
    {
        json.WriteStartObject();
        json.WriteString("type"u8, TypeOf(happened));
        WriteTime(json, "time"u8, happened.Time);
        WriteIfAny(json, "port"u8, (happened as PortEvent)?.Port);
        switch (happened)
        {
            case PacketReceived packet:
                WritePacket(json, packet);
                break;
            case PacketMismatched mismatch:
                WriteFrame(json, mismatch.FrameId, mismatch.Payload.Span);
                json.WriteString("reason"u8, mismatch.Reason);
                break;
            case TextReceived text:
                json.WriteString("text"u8, text.Text);
                break;
            case PortStateChanged change:
                WriteOutcome(json, Word(change.State), change.Reason, reference: null);
                break;
            case SendFinished send:
                json.WriteNumber("id"u8, send.FrameId);
                WriteOutcome(json, Word(send.State), send.Reason, send.Ref);
                break;
            case QuestionAsked question:
                json.WriteString("text"u8, question.Text);
                WriteIfAny(json, "packet"u8, question.Reply);
                json.WriteNumber("timeout"u8, question.Timeout.TotalSeconds);
                break;
            case CommandProgressed command:
                WriteCommand(json, command);
                break;
            case AlarmChanged alarm:
                json.WriteString("packet"u8, alarm.Packet);
                WriteIfAny(json, "field"u8, alarm.Field);
                json.WriteString("state"u8, Word(alarm.State));
                WriteIfAny(json, "value"u8, alarm.Value);
                break;
            case AlarmsAcknowledged seen:
                json.WriteString("name"u8, seen.Name);
                WriteIfAny(json, "by"u8, seen.By);
                break;
            case ValuesReset reset:
                json.WriteString("name"u8, reset.Name);
                WriteIfAny(json, "by"u8, reset.By);
                break;
            case MarkPlaced mark:
                json.WriteString("text"u8, mark.Text);
                WriteIfAny(json, "by"u8, mark.By);
                WriteIfAny(json, "ref"u8, mark.Ref);
                break;
            case SequenceProgressed sequence:
                WriteSequence(json, sequence);
                break;
            case ErrorReported error:
                WriteOutcome(json, state: null, error.Reason, error.Ref);
                break;
            case RequestDone done:
                WriteOutcome(json, state: null, done.Reason, done.Ref);
                break;
            case SettingsReloaded reload:
                WriteList(json, "changed"u8, reload.Changed);
                WriteList(json, "needs_restart"u8, reload.NeedsRestart);
                break;
            case IJsonEvent own:
                own.WriteMembers(json);
                break;
        }

        json.WriteEndObject();
    }

    /// <summary>Writes a time to the microsecond, which is the most that many readers of ISO 8601 take.</summary>
    public static void WriteTime(Utf8JsonWriter json, ReadOnlySpan<byte> key, DateTimeOffset time)
    {
        Span<byte> text = stackalloc byte[MicrosecondsEnd + 2];
        time.UtcDateTime.TryFormat(text, out _, "O", CultureInfo.InvariantCulture);
        text[MicrosecondsEnd] = (byte)'Z';
        json.WriteString(key, text[..(MicrosecondsEnd + 1)]);
    }

    internal static void WriteIfAny(Utf8JsonWriter json, ReadOnlySpan<byte> key, string? value)
    {
        if (value is not null)
        {
            json.WriteString(key, value);
        }
    }

    /// <summary>JSON has no NaN and no infinity, so those are strings, as in <c>fields</c>.</summary>
    private static void WriteIfAny(Utf8JsonWriter json, ReadOnlySpan<byte> key, double? value)
    {
        if (value is { } number && double.IsFinite(number))
        {
            json.WriteNumber(key, number);
        }
        else
        {
            WriteIfAny(json, key, value?.ToString(CultureInfo.InvariantCulture));
        }
    }

    private static void WriteList(Utf8JsonWriter json, ReadOnlySpan<byte> key, IEnumerable<string> items)
    {
        json.WriteStartArray(key);
        foreach (var item in items)
        {
            json.WriteStringValue(item);
        }

        json.WriteEndArray();
    }

    private static void WritePacket(Utf8JsonWriter json, PacketReceived packet)
    {
        WriteFrame(json, packet.FrameId, packet.Payload.Span);
        WriteIfAny(json, "name"u8, packet.Name);
        if (packet.Sampled is { } sampled)
        {
            WriteTime(json, "sampled"u8, sampled);
        }

        WriteFields(json, packet);
    }

    private static void WriteCommand(Utf8JsonWriter json, CommandProgressed command)
    {
        json.WriteString("name"u8, command.Name);
        WriteOutcome(json, Word(command.State), command.Reason, command.Ref);
        json.WriteNumber("request"u8, command.Request);
        json.WriteBoolean("final"u8, command.IsFinal);
        WriteIfAny(json, "port"u8, command.Port);
        WriteIfAny(json, "by"u8, command.By);
        if (command.IsPeriodic)
        {
            json.WriteBoolean("periodic"u8, true);
        }

        if (command.Reply is { } reply)
        {
            json.WritePropertyName("reply"u8);
            (reply as CommandValues ?? CommandValues.AsGiven(reply)).Json.WriteTo(json);
        }

        // An event of the first release's recordings does not know its values, which is not to say that it had none.
        if (command.Values is CommandValues or { Count: > 0 })
        {
            json.WritePropertyName("values"u8);
            (command.Values as CommandValues ?? CommandValues.AsGiven(command.Values)).Json.WriteTo(json);
        }
    }

    private static void WriteSequence(Utf8JsonWriter json, SequenceProgressed sequence)
    {
        json.WriteString("name"u8, sequence.Name);
        WriteOutcome(json, Word(sequence.State), sequence.Reason, sequence.Ref);
        WriteIfAny(json, "step"u8, sequence.Step);
        WriteIfAny(json, "text"u8, sequence.Text);
        WriteIfAny(json, "outcome"u8, sequence.Outcome is { } outcome ? Word(outcome) : null);
        WriteIfAny(json, "t"u8, sequence.T?.TotalSeconds);
        WriteIfAny(json, "by"u8, sequence.By);
        WriteIfAny(json, "report"u8, sequence.ReportPath);
        json.WriteBoolean("final"u8, sequence.IsFinal);
    }

    private static void WriteFrame(Utf8JsonWriter json, uint id, ReadOnlySpan<byte> payload)
    {
        Span<byte> hex = payload.Length <= LongestOnStack
            ? stackalloc byte[2 * payload.Length]
            : new byte[2 * payload.Length];
        Convert.TryToHexStringLower(payload, hex, out _);
        json.WriteNumber("id"u8, id);
        json.WriteString("payload"u8, hex);
    }

    private static void WriteOutcome(Utf8JsonWriter json, string? state, string? reason, string? reference)
    {
        WriteIfAny(json, "state"u8, state);
        WriteIfAny(json, "reason"u8, reason);
        WriteIfAny(json, "ref"u8, reference);
    }

    private static class Words<T>
        where T : struct, Enum
    {
        public static readonly Dictionary<T, string> All = Enum.GetValues<T>()
            .ToDictionary(value => value, value => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString()));
    }
}
