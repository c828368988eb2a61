using System.Text.Json;
using Capsule.Actors.Recording.Format;
using Capsule.Actors.Recording.Mcap;

namespace Capsule.Actors.Recording.Reading;

/// <summary>One step of a recording. One of <see cref="ChannelKind.Gaps"/> means that no frame can span it.</summary>
internal readonly record struct Entry(RecordedChannel Channel, DateTimeOffset Time, TimeSpan Elapsed, int Sequence = 0)
{
    /// <summary>The file that it is in, whose definitions were in force.</summary>
    public RecordedFile? File { get; init; }

    public ReadOnlyMemory<byte> Data { get; init; }

    /// <summary>How long before its place in the recording a read may have arrived, as after a pause.</summary>
    public TimeSpan Waited { get; init; }

    /// <summary>A gap after which the station had started anew.</summary>
    public bool StartsRun { get; init; }

    /// <summary>How much of the recording has been read, from 0 to 1.</summary>
    public double Progress { get; init; }
}

/// <summary>Joins a recording's files into one sequence, on a clock that only moves forward.</summary>
internal static class Timeline
{
    /// <summary>Longer reads are split, so that one cannot raise more events than a queue should hold.</summary>
    public const int MaxRead = 8192;

    private const int MaxJson = 512 << 10;

    private static readonly RecordedChannel Gap = new(ChannelKind.Gaps);
    private static readonly TimeSpan Longest = TimeSpan.FromDays(36500);

    /// <summary>The entries between two points.</summary>
    public static IEnumerable<Entry> Between(this IEnumerable<Entry> entries, RecordingPoint? from, RecordingPoint? to)
    {
        // The wall clock can step out of the window and back in, so only an offset ends the reading early.
        Entry? last = null;
        foreach (var entry in entries.TakeWhile(entry => !(entry.Elapsed > to?.Offset)))
        {
            if (RecordingPoint.Spans(from, to, entry.Time, entry.Elapsed))
            {
                yield return (last = entry).Value;
            }
            else if (last is { } before)
            {
                last = null;
                yield return before with { Channel = Gap };
            }
        }
    }

    /// <summary>Every entry, each owning its data.</summary>
    public static IEnumerable<Entry> Of(IReadOnlyList<RecordedFile> files, DateTimeOffset start, Action<string> warn)
    {
        var (entry, total, done) =
            (new Entry(Gap, start, TimeSpan.Zero), Math.Max(1.0, files.Sum(file => file.Length)), 0L);
        DateTimeOffset? origin = null;
        foreach (var (index, file) in files.Index())
        {
            if (index > 0 && !file.Follows(files[index - 1]))
            {
                // The pause between two runs is left out.
                origin = file.IsSameRunAs(files[index - 1]) ? origin : null;
                if (origin is not null)
                {
                    warn($"{file.Path}: the file before it is missing");
                }

                yield return entry with { Channel = Gap, StartsRun = origin is null };
            }

            foreach (var (message, position) in file.Messages())
            {
                if (message.Channel is not { } channel)
                {
                    warn($"{file.Path}: {message.Fault}");
                    yield return entry with { Channel = Gap };
                    continue;
                }

                var steady = McapLabel.TimeOf(message.Label.PublishTime);
                origin ??= steady - entry.Elapsed;
                var elapsed =
                    new TimeSpan(Math.Clamp((steady - origin.Value).Ticks, entry.Elapsed.Ticks, Longest.Ticks));
                var time = McapLabel.TimeOf(message.Label.LogTime);
                entry = new Entry(channel, time, elapsed, (int)message.Label.Sequence)
                {
                    File = file,
                    Progress = Math.Min(1, (done + position) / total),
                    Waited = elapsed > steady - origin.Value ? elapsed - (steady - origin.Value) : TimeSpan.Zero,
                };
                var data = message.Data;
                if (channel.Kind == ChannelKind.Gaps)
                {
                    warn($"{file.Path}: the recorder lost {Loss(data.Span)} before {entry.Time.UtcDateTime:O}");
                }

                for (; channel.Kind == ChannelKind.In && data.Length > MaxRead; data = data[MaxRead..])
                {
                    yield return entry with { Data = data[..MaxRead].ToArray() };
                }

                // A copy of the description is no step, and may lie between a read and the events within it.
                if (channel.Kind != ChannelKind.Station)
                {
                    yield return data.Length > MaxJson ? entry : entry with { Data = data.ToArray() };
                }
            }

            done += file.Length;
        }
    }

    private static string Loss(ReadOnlySpan<byte> json)
    {
        try
        {
            return FormattableString.Invariant($"{JsonElement.Parse(json).GetProperty("bytes").GetInt64()} bytes");
        }
        catch (Exception fault)
            when (fault is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            return "data";
        }
    }
}
