namespace Capsule.Actors.Recording.Writing;

/// <summary>Starts and stops the recorder with the station.</summary>
internal sealed class RecordingPart(RecordingOptions options) : IStationPart
{
    private const string EmergenciesFile = "emergencies.json";

    public string Directory => options.Directory;

    public Recorder? Recorder { get; private set; }

    public Task StartAsync(IStationContext context, CancellationToken cancellationToken)
    {
        context.KeepEmergenciesIn(Path.Join(options.Directory, EmergenciesFile));
        Recorder = new Recorder(context, options);
        return Recorder.StartAsync(cancellationToken);
    }

    public Task StopAsync() => Recorder?.StopAsync() ?? Task.CompletedTask;
}
