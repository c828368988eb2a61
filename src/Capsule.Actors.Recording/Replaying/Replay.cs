using Akka.Event;
using Capsule.Actors.Offline;
using Capsule.Actors.Recording.Reading;
using Capsule.Actors.Recording.Replaying;

namespace Capsule.Actors.Recording;

/// <summary>A station that a recording feeds. Make one with <see cref="RecordingExtensions.BuildReplay"/>.</summary>
public sealed class Replay : IAsyncDisposable
{
    private readonly StationRecording _recording;
    private readonly ReplayOptions _options;
    private readonly StepReader _steps;

    internal Replay(StationBuilder builder, StationRecording recording, ReplayOptions options, bool hasParts = true)
    {
        var withPackets = !builder.DefinesPackets;
        (_recording, _options, _steps) = (recording, options, new StepReader(recording.FirstDescribed, withPackets));
        Station = builder.WithRecording().AsOffline(recording.ReadDefinitions(withPackets), startsFeatures: hasParts)
            .WithClock(new VirtualClock(recording.Start)).Build();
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
        builder.DefinesPackets ? [recording] : recording.SplitByDefinitions();

    /// <summary>Plays into the station, which has started. An event's timestamp is then its elapsed time.</summary>
    internal Task PlayAsync(CancellationToken cancellationToken)
    {
        var before = Elapsed;
        var warn = _options.OnWarning ?? LogWarning;
        if (_options.From is not null && Station.Packets.FirstOrDefault(packet => packet.HasMemory) is { } summed)
        {
            warn($"the sums and extremes of packet {summed.Name} start where this replay does; "
                + "replay from the start, or export, for the values of the live run");
        }

        var steps = _recording.Entries(warn)
            .Select(entry => Watch(entry with { Elapsed = Elapsed = before + entry.Elapsed }))
            .Between(_options.From, _options.To).Select(_steps.Read).OfType<InputStep>();
        return Station.PlayAsync(steps, _options.Speed, cancellationToken);
    }

    private void LogWarning(string warning) => Logging.GetLogger(Station.System, "capsule").Warning("{0}", warning);
}
