using Akka.Event;
using Capsule.Actors.Ports;
using Capsule.Actors.Recording.Reading;
using Capsule.Actors.Recording.Replaying;
using Capsule.Actors.Stations;
using Capsule.Protocol;

namespace Capsule.Actors.Recording;

/// <summary>A station that a recording feeds. Make one with <see cref="RecordingExtensions.BuildReplay"/>.</summary>
public sealed class Replay : IAsyncDisposable
{
    private readonly StationRecording _recording;
    private readonly ReplayOptions _options;
    private readonly VirtualClock _clock;

    internal Replay(StationBuilder builder, StationRecording recording, ReplayOptions options, bool hasParts = true)
    {
        (_recording, _options, _clock) = (recording, options, new VirtualClock(recording.Start));
        var plan = Plan(builder, recording);
        Station = builder.WithClock(_clock).Build(hasParts ? plan : plan with { Parts = [] });
    }

    /// <summary>The station, to subscribe to before the run. Its clock shows the recording's time.</summary>
    public Station Station { get; }

    /// <summary>
    /// Starts the station, plays the recording, waits until the handlers have had every event, and stops.
    /// </summary>
    /// <returns>The final counters.</returns>
    public async Task<StationStats> RunAsync(CancellationToken cancellationToken = default)
    {
        try
        {
            await Station.StartAsync(cancellationToken).ConfigureAwait(false);
            await PlayAsync(cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            await Station.StopAsync().ConfigureAwait(false);
        }

        return Station.Stats;
    }

    /// <inheritdoc/>
    public ValueTask DisposeAsync() => Station.DisposeAsync();

    /// <summary>
    /// How far the recording has been read. A later part of one sets it first, so that offsets go on counting.
    /// </summary>
    internal TimeSpan Elapsed { get; set; }

    /// <summary>Sees every entry as it is read, in the window or not.</summary>
    internal Func<Entry, Entry> Watch { get; set; } = entry => entry;

    /// <summary>
    /// The parts that need a station each: all in one, if the builder's settings replace the definitions.
    /// </summary>
    internal static IReadOnlyList<StationRecording> PartsFor(StationBuilder builder, StationRecording recording) =>
        DefinesPackets(builder) ? [recording] : recording.SplitByDefinitions();

    internal static StationPlan Plan(StationBuilder builder, StationRecording recording)
    {
        builder.WithRecording().Draft.IsOffline = true;
        var plan = builder.Plan();
        var (kinds, map) = (plan.Kinds.ToList(), plan.Map);
        if (!DefinesPackets(builder))
        {
            recording.ReadPackets().ToList().ForEach(packet => Adopt(packet, kinds));
        }

        var merges = map.Merges.Count == 0 ? recording.Description?.Merges ?? [] : [];
        var adopted = merges.DistinctBy(merge => merge.Name)
            .Where(merge => !map.PortNames.Concat(merges.SelectMany(other => other.Ports)).Contains(merge.Name))
            .Select(merge => new Merge(merge.Name, merge.Ports, merge.Window));
        return plan with { Kinds = kinds, Map = map with { Merges = map.Merges.AddRange(adopted) } };
    }

    /// <summary>Plays into the station, which has started. An event's timestamp is then its elapsed time.</summary>
    internal Task PlayAsync(CancellationToken cancellationToken)
    {
        var before = Elapsed;
        var entries = _recording.Entries(_options.OnWarning ?? (warning => Station.Log.Warning("{0}", warning)))
            .Select(entry => Watch(entry with { Elapsed = Elapsed = before + entry.Elapsed }))
            .Between(_options.From, _options.To);
        var player = new Player(Station, _clock, _options.Speed);
        return Task.Run(() => player.PlayAsync(entries, cancellationToken), cancellationToken);
    }

    private static bool DefinesPackets(StationBuilder builder) =>
        builder.Draft.Settings?["capsule"]?["packets"] is not null;

    // A C# type that fits takes the recorded name, ports and limits, as from settings. One that does not fit wins.
    private static void Adopt(PacketDefinition recorded, List<PacketKind> kinds)
    {
        var rival = kinds.FindIndex(kind => recorded.ConflictWith([kind.Definition]) is not null);
        if (rival < 0)
        {
            kinds.Add(new PacketKind(recorded));
        }
        else if (kinds[rival] is var kind && recorded.HasFramesOf(kind.Definition))
        {
            kinds[rival] = kind with { Definition = recorded };
        }
    }
}
