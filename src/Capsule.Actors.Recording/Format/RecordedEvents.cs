using System.Collections.ObjectModel;
using System.Text.Json;
using Capsule.Actors.Events;
using Capsule.Actors.Json;

namespace Capsule.Actors.Recording.Format;

/// <summary>
/// The events that a recording holds, as the JSON of <see cref="EventJson"/>. The rest follow from the reads.
/// </summary>
internal static class RecordedEvents
{
    private const double LongestTimeout = 30 * 24 * 3600;

    public static bool IsRecorded(StationEvent happened) =>
        happened is PortStateChanged or SendFinished or CommandProgressed or ErrorReported or AlarmChanged
            or QuestionAsked;

    /// <summary>Whether a replay works this out from the reads, rather than taking it from the file.</summary>
    public static bool IsDerived(StationEvent happened) => happened.IsTraffic || happened is AlarmChanged;

    /// <summary>
    /// The event without its time. Null for an alarm, which a replay raises anew, and for what cannot be read.
    /// </summary>
    public static StationEvent? Parse(ReadOnlySpan<byte> json)
    {
        try
        {
            var e = JsonElement.Parse(json);
            var (reason, reference) = (Optional(e, "reason"), Optional(e, "ref"));
            return Text(e, "type") switch
            {
                "port" => new PortStateChanged(Text(e, "port"), State<PortState>(e), reason),
                "send" => new SendFinished(Text(e, "port"), 0, State<SendState>(e), reason, reference)
                {
                    FrameId = e.GetProperty("id").GetUInt32(),
                },
                "question" => new QuestionAsked(
                    Text(e, "port"),
                    Text(e, "text"),
                    Optional(e, "packet"),
                    TimeSpan.FromSeconds(Math.Clamp(e.GetProperty("timeout").GetDouble(), 0, LongestTimeout))),
                "command" => new CommandProgressed(Text(e, "name"), State<CommandState>(e), reason, reference)
                {
                    Request = e.GetProperty("request").GetInt64(),
                    IsFinal = e.GetProperty("final").GetBoolean(),
                    Port = Optional(e, "port"),
                    By = Optional(e, "by"),
                    IsPeriodic = e.TryGetProperty("periodic", out var periodic) && periodic.GetBoolean(),
                    Reply = e.TryGetProperty("reply", out var reply) ? new CommandValues(reply) : null,
                    Values = e.TryGetProperty("values", out var values)
                        ? new CommandValues(values)
                        : ReadOnlyDictionary<string, string>.Empty,
                },
                "error" => new ErrorReported(Text(e, "reason")) { Ref = reference },
                _ => null,
            };
        }
        catch (Exception fault)
            when (fault is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            return null;
        }
    }

    private static string Text(JsonElement e, string key) => Optional(e, key) ?? throw new KeyNotFoundException(key);

    private static string? Optional(JsonElement e, string key) => e.TryGetProperty(key, out var value)
        ? value.GetString()
        : null;

    private static T State<T>(JsonElement e)
        where T : struct, Enum => Enum.GetValues<T>().First(state => EventJson.Word(state) == Text(e, "state"));
}
